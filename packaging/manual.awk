# Writes the manual page: reads the text of --help, then a template, whose lines @SYNOPSIS@ and
# @OPTIONS@ it fills from that text.

function replace(text, old, new,    at, result) {
    while ((at = index(text, old)) > 0) {
        result = result substr(text, 1, at - 1) new
        text = substr(text, at + length(old))
    }
    return result text
}

function escape(text) {
    text = replace(replace(text, "\\", "\\e"), "-", "\\-")
    return "\\&" replace(replace(text, "'", "\\(aq"), "é", "\\('e")
}

# A line of the help is a term, then two or more spaces and its meaning.
function entry(line,    term, meaning, at) {
    term = line
    if (match(line, /  +/)) {
        term = substr(line, 1, RSTART - 1)
        meaning = escape(substr(line, RSTART + RLENGTH)) "\n"
    }
    at = match(term, /=| [^-]/) ? RSTART : length(term) + 1
    return ".TP\n\\fB" escape(substr(term, 1, at - 1)) "\\fR" escape(substr(term, at, 1)) \
           "\\fI" escape(substr(term, at + 1)) "\\fR\n" meaning
}

# The first paragraph is the synopsis. One of options is a heading, then a line for each.
NR == FNR {
    line = $0
    sub(/^(Usage:)? +/, "", line)
    if ($0 == "") {
        part = "prose"
    } else if (part == "") {
        synopsis = synopsis entry(line)
    } else if (/^  -/) {
        if (part != "options")
            options = options ".SS " escape(substr(previous, 1, length(previous) - 1)) "\n"
        options = options entry(line)
        part = "options"
    } else if (part == "options") {
        options = options escape(line) "\n"
    }
    previous = $0
    next
}

$0 == "@SYNOPSIS@" { printf "%s", synopsis; next }
$0 == "@OPTIONS@" { printf "%s", options; next }
{
    line = replace($0, "@VERSION@", ENVIRON["VERSION"])
    line = replace(line, "@PREFIX@", escape(ENVIRON["PREFIX"]))
    print replace(line, "@LIBDIR@", escape(ENVIRON["LIBDIR"]))
}
