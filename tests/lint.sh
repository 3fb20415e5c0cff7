#!/bin/sh
# Runs every linter over the whole tree. `make lint` passes the compiler's flags.
set -eu
cd "$(dirname "$0")/.."

# Layout differs between clang-format releases; the tree follows 14.
clang_format=$(command -v clang-format-14 || echo clang-format)
clang_tidy=$(command -v clang-tidy-14 || echo clang-tidy)

sources() {
	find clients daemon libpanel tests -name "$1" -print0
}

echo "  LINT     clang-format"
sources '*.[ch]' | xargs -0 "$clang_format" --dry-run --Werror

echo "  LINT     shellcheck"
{
	printf '%s\0' quickstart .ci/run conf/completion/paneld
	find clients conf doc tests \( -name '*.sh' -o -name '*.bash' \) -print0
} | xargs -0 shellcheck

echo "  LINT     flake8, mypy"
sources '*.py' | xargs -0 flake8
find clients -name '*.py' -print0 | xargs -0 mypy --strict --cache-dir=/dev/null --no-error-summary

echo "  LINT     clang-tidy"
# clang-tidy counts the warnings it hides in system headers even when told to be quiet.
sources '*.c' | xargs -0 -P "$(nproc)" -I FILE \
	"$clang_tidy" --quiet FILE -- -fno-caret-diagnostics "$@"
