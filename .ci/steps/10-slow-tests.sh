# What `npm run test:all` has beyond `npm test`, which is a step of its own.
.ci/apt-install postgresql
REQUIRE_POSTGRES=1 npm run test:all -- .slow.test.
