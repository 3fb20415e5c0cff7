# Reshapes a page of the manual for a terminal: the title becomes DESCRIPTION, the other headings
# move up a level, and each table becomes a list, since wide tables do not fit 80 columns.

function split_row(cells,    count, i) {
	gsub(/\\\|/, "\001")
	count = split($0, cells, /\|/) - 1
	for (i = 2; i <= count; i++) {
		gsub(/^ +| +$/, "", cells[i])
		gsub(/\001/, "|", cells[i])
	}
	return count
}

function print_row(    cells, count, i, label, line_break) {
	count = split_row(cells)
	printf "%s\n:", cells[2] == "" ? "(none)" : cells[2]
	for (i = 3; i <= count; i++) {
		if (cells[i] == "")
			continue
		label = count == 3 || titles[i] ~ /^(Meaning)?$/ ? "" : titles[i] ": "
		printf "%s %s%s", line_break, label, cells[i]
		line_break = "  \n"
	}
	print "\n"
}

/^```/ { fenced = !fenced }
fenced { print; next }

/^# / { print "# DESCRIPTION"; next }
/^## / { print toupper(substr($0, 2)); next }
/^###/ { print substr($0, 2); next }

/^\|/ {
	if (++row == 1)
		split_row(titles)
	else if (row > 2)
		print_row()
	next
}

{ row = 0; print }
