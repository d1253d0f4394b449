.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npm test
