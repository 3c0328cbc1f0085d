#!/usr/bin/env bash
# Installs, from Debian's packages, the MySQL clients that the tests drive. No database server is installed.
set -euo pipefail

missing=()
command -v mariadb >/dev/null || missing+=(mariadb-client-core)
command -v mariadb-dump >/dev/null || missing+=(mariadb-client)
command -v mycli >/dev/null || missing+=(mycli)
/usr/bin/python3 -c 'import pymysql' 2>/dev/null || missing+=(python3-pymysql)
[[ -e /usr/share/java/mariadb-java-client.jar ]] || missing+=(libmariadb-java)
# Running a single source file needs the compiler module, which a bare runtime lacks.
[[ "$(java --list-modules 2>/dev/null)" == *jdk.compiler* ]] || missing+=(default-jdk-headless)

if ((${#missing[@]} == 0)); then
  echo 'All test clients are installed.'
  exit 0
fi
if ! command -v apt-get >/dev/null; then
  echo "This script needs apt-get. Install the equivalents of: ${missing[*]}" >&2
  exit 1
fi

apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=300)
((EUID == 0)) || apt=(sudo "${apt[@]}")

echo "Installing ${missing[*]}"
"${apt[@]}" update
"${apt[@]}" install --yes --no-install-recommends "${missing[@]}" >/dev/null
