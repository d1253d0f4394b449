# Every recording on PostgreSQL. The embedded database boots slowly, so here it takes the two hardest, live;
# `npm run conformance` runs them all on both.
.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npm run conformance -- -t 'on postgres|^(studio|large), on embedded'
