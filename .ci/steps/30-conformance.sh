# Every recording on PostgreSQL, where `hidden` stands for `random` live, and two of them with no proofs as well. The
# embedded database boots slowly, so here it takes the two hardest, live. `npm run conformance` runs them all on both.
.ci/apt-install postgresql
postgres='(^(?!random live)\S+ \S+|^(studio|random) backfilled with no proofs), on postgres'
REQUIRE_POSTGRES=1 npm run conformance -- -t "$postgres|^(studio live with no proofs|large live), on embedded"
