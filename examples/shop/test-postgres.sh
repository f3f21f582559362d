#!/usr/bin/env bash
# Runs the shop's tests through pg, against a throw-away PostgreSQL server on loopback.
set -euo pipefail
cd "$(dirname "$0")/../.."

# Debian keeps the server's programs off the PATH.
for bin in /usr/lib/postgresql/*/bin; do PATH="$PATH:$bin"; done
if ! command -v initdb >/dev/null; then
  echo "initdb was not found. Install PostgreSQL (on Debian: apt-get install postgresql)." >&2
  exit 2
fi

work=$(mktemp -d)
port=$(node -e "const s = net.createServer().listen(0, '127.0.0.1', () => { console.log(String(s.address().port)); s.close(); })")
password=$(node -p 'crypto.randomUUID()')
echo "$password" >"$work/password"

# PostgreSQL refuses to run as root.
owner=()
if [ "$(id -u)" = 0 ]; then
  chown -R nobody "$work"
  owner=(runuser -u nobody --)
fi
as_owner() { (cd "$work" && ${owner[@]+"${owner[@]}"} "$(command -v "$1")" "${@:2}" >/dev/null); }
trap 'as_owner pg_ctl stop -D data -m immediate || true; rm -rf "$work"' EXIT

as_owner initdb -D data -U shop -A scram-sha-256 --pwfile=password -E UTF8 --no-locale --no-sync
as_owner pg_ctl start -D data -w -l log -o "-h 127.0.0.1 -p $port -k ''" || { cat "$work/log" >&2; exit 1; }

# The test files share the one database, so they take turns.
SHOP_TEST_DATABASE_URL="postgres://shop:$password@127.0.0.1:$port/postgres" npm test -- --runInBand examples/shop/
