#!/bin/sh
# run.sh TARGET           briefly, with a fixed seed and a fixed number of runs
# run.sh TARGET SECONDS   for that long, going on from the corpus of earlier runs
# make calls this in the build folder.
set -eu

target=$1
here=$PANELD_SRCDIR/tests/fuzz
work=tests/fuzz/work/$target
seeds=$here/inputs/$target

case $target in
server) runs=500 ;;
library) runs=10000 ;;
profile) runs=1000 seeds="$seeds $PANELD_DATA_DIR/profiles $PANELD_DATA_DIR/sites" ;;
video) runs=30000 ;;
import) runs=5000 ;;
journal) runs=1000 ;;
*)
	echo "run.sh: there is no fuzz target \"$target\"; doc/fuzzing.md lists them" >&2
	exit 2
	;;
esac

fuzz() {
	# shellcheck disable=SC2086 # $seeds is a list
	tests/fuzz/fuzzer --target="$target" -dict="$here/words/$target" -artifact_prefix="$work/" \
		-max_len=8192 -timeout=60 -print_final_stats=1 "$@" $seeds
}

if [ $# -gt 1 ]; then
	mkdir -p "$work/corpus"
	fuzz -max_total_time="$2" "$work/corpus"
	exit
fi
rm -rf "$work/brief"
mkdir -p "$work/brief"
if ! fuzz -seed=1 -runs="$runs" -reload=0 "$work/brief" >"$work/brief.log" 2>&1; then
	tail -n 100 "$work/brief.log"
	echo "FAIL: fuzz $target"
	exit 1
fi
echo "PASS: fuzz $target, $runs runs"
