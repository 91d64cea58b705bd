name: CI
on: [push, pull_request]
permissions:
  contents: read
jobs:
  everything:
    runs-on: ubuntu-latest
    # Plain Debian, since the runner's own MySQL packages conflict with MariaDB's.
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: git config --global --add safe.directory '*' && .ci/run
  mysql-8:
    runs-on: ubuntu-latest
    env:
      TEST_MYSQL_URL: mysql://root:tybatis@127.0.0.1:33306/tybatis
      TEST_POSTGRES_URL: postgres://postgres:tybatis@127.0.0.1:35432/tybatis
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 22 }
      - run: docker compose up --wait mysql postgres
      - run: npm ci && npm test
  node-24:
    runs-on: ubuntu-latest
    container: node:24-bookworm
    env:
      TYBATIS_SQLITE: node:sqlite
      TEST_REQUIRE_ALL: 1
    steps:
      - uses: actions/checkout@v4
      - run: apt-get update && apt-get install --yes --no-install-recommends mariadb-server postgresql redis-server pgbouncer
      - run: npm ci && npm test
