# Servers for development and tests. They listen on loopback only, and keep nothing.
#   TEST_MYSQL_URL=mysql://root:tybatis@127.0.0.1:33306/tybatis
#   TEST_POSTGRES_URL=postgres://postgres:tybatis@127.0.0.1:35432/tybatis
services:
  mysql:
    image: mysql:8.4
    environment:
      MYSQL_ROOT_PASSWORD: tybatis
      MYSQL_DATABASE: tybatis
    ports: ['127.0.0.1:33306:3306']
    tmpfs: [/var/lib/mysql]
    healthcheck:
      test: ['CMD', 'mysqladmin', 'ping', '-h', '127.0.0.1', '-ptybatis']
      interval: 2s
      retries: 60
  postgres:
    image: postgres:15
    environment:
      POSTGRES_PASSWORD: tybatis
      POSTGRES_DB: tybatis
    ports: ['127.0.0.1:35432:5432']
    tmpfs: [/var/lib/postgresql/data]
    healthcheck:
      test: ['CMD', 'pg_isready', '-h', '127.0.0.1', '-U', 'postgres']
      interval: 2s
      retries: 60
  redis:
    image: redis:7
    ports: ['127.0.0.1:36379:6379']
    healthcheck:
      test: ['CMD', 'redis-cli', 'ping']
      interval: 2s
      retries: 60
