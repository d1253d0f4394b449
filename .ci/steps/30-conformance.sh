# The hardest runs of each kind: `hidden` has all that `random` has, and the embedded database boots slowly.
# `npm run conformance` runs every recording on both databases, live and backfilled, with and without proofs.
.ci/skip-without chains conformance.mjs
.ci/apt-install postgresql
postgres='^((release-\d+|studio|hidden|large) live|(studio|hidden|large|busy) backfilled|random backfilled with no proofs)'
embedded='^(studio live with no proofs|large live)'
REQUIRE_POSTGRES=1 npm run conformance -- -t "$postgres, on postgres|$embedded, on embedded"
