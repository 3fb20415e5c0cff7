#!/bin/sh
# Prints a man page. doc/man/local.mk sets HELP2MAN, LOWDOWN, VERSION and MAN_PAGES.
#   make-page.sh from-help PROGRAM
#   make-page.sh from-manual PAGE.SECTION SUMMARY FILE.md [HEADER.h]
set -eu
here=$(dirname "$0")
export LC_ALL=C
date=$(date -u -d "@${SOURCE_DATE_EPOCH:-$(date +%s)}" +%F)

# For help2man: a program's --help and that of each of its commands, as one text.
whole_help() {
	program=$1
	[ "$2" = --help ] || exec "$program" "$2"
	help=$("$program" --help)
	exit_status='^(The exit status is|Exit status:) '

	printf '%s\n' "$help" | sed -E "
		/^Commands:$/,/^$/d
		/COMMAND --help|$exit_status/d
		s/^Options:$/*Options*/" | tag_options
	printf '%s\n' "$help" | sed -nE '/^Commands:/,/^$/s/^  ([a-z][a-z0-9-]*).*/\1/p' | while read -r command; do
		printf '\n*Commands*\n\n'
		# What the program's own help says is not repeated for each command.
		"$program" "$command" --help | sed -E '
			1{s/^Usage: (.*)/@SS@ \1\n/; s/ \[OPTION\]\.\.\.//; b}
			2s/.*/\u&./
			/^Options:$/d' | grep -vxF "$(printf '%s\n' "$help" | grep .)" | tag_options
	done
	printf '%s\n' "$help" | sed -nE "s/$exit_status/\n*Exit status*\n\n/p"
}

# Puts each option in a paragraph of its own, in the one form that help2man always recognises.
tag_options() {
	awk '
		function flush() { if (entry) print "\n" entry "\n"; entry = "" }
		/^  +-/ && !/^       / { flush(); sub(/^ +/, ""); sub(/  +/, "\t"); entry = "  " $0; next }
		entry && /^       / { sub(/^ +/, ""); entry = entry (entry ~ /\t/ ? " " : "\t") $0; next }
		{ flush() }
		/^  / && $1 != "or:" { sub(/^ +/, ""); print "\n@EX@ " $0 "\n"; next }
		{ print }
		END { flush() }' | sed 's/\t/  /'
}

see_also() {
	echo '.SH SEE ALSO'
	for page in $MAN_PAGES; do
		[ "$page" = "$1" ] || echo ".BR ${page%.*} (${page##*.}),"
	done | sed '$s/,$//'
	printf '.PP\nThe whole manual is installed in\n.IR share/doc/paneld .\n'
}

# Mends what mandoc finds fault with, indents examples, and turns hyphenation off, since the text is
# full of names that must not be split.
tidy() {
	awk -v date="$date" '
		{ gsub(/\\fC|\\f\[C[BIR]?\]/, "\\fB") }
		/^\.S[HS]$/ { getline title; $0 = $0 " " title }
		/^\.(PP|LP)$/ { pending = 1; next }
		/^$/ && !verbatim || /^\.ft/ { next }
		pending && !/^\.(S[HS]|[TI]P|RE)/ && last !~ /^\.S[HS]/ { print ".PP" }
		{ pending = 0; last = $0 }
		/^\.TH/ { sub(/"[A-Z][a-z]+ [0-9]+"/, date); $0 = $0 "\n.nr HY 0\n.nh\n.ad l" }
		/^\.(nf|EX)/ { verbatim = 1; $0 = ".RS 4\n.nf" }
		/^\.(fi|EE)/ { verbatim = 0; $0 = ".fi\n.RE" }
		{ print }'
}

from_help() {
	summary=$("$1" --help | sed -nE '/^(Usage:| )/!{s/\.$//; s/^./\l&/; p; q}')
	text=$("$HELP2MAN" --no-info --name="$summary" --source="paneld $VERSION" \
		--include="$here/common.h2m" "$0 whole-help $1")
	{
		printf '%s\n' "$text" | sed -E '
			s/^@SS@ (.*)/.SS "\1"/
			s/^@EX@ (.*)/.nf\n\1\n.fi/'
		see_also "${1##*/}.1"
	} | tidy
}

from_manual() {
	page=$1 summary=$2 manual=$3 header=${4-}
	text=$({
		printf '# NAME\n\n%s - %s\n\n' "${page%.*}" "$summary"
		awk -f "$here/prepare.awk" "$manual"
		[ -z "$header" ] || printf '\n# HEADER\n\n~~~\n%s\n~~~\n' "$(expand -t 4 "$header")"
	} | "$LOWDOWN" -s -Tman --out-no-smarty --parse-no-super --parse-no-autolink \
		--parse-no-intraemph --parse-no-metadata --nroff-nolinks \
		-m "title=$(echo "${page%.*}" | tr '[:lower:]' '[:upper:]')" -m "section=${page##*.}" \
		-m "source=paneld $VERSION" -m "date=$date")
	{
		printf '%s\n' "$text"
		see_also "$page"
	} | tidy
}

action=$(echo "$1" | tr - _)
shift
"$action" "$@"
