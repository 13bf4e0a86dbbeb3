# Turns one --help text into roff. With -v headings=1, it also starts the page's sections.
#
# A text is made of usage lines, prose, indented items ("term  meaning", with two spaces between),
# which may run on at a deeper indent, and examples.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

function prose(text) {
    text = escaped(text)
    while (sub(/`/, "\\fB", text))
        sub(/`/, "\\fR", text)
    print text
}

# What is typed as it stands is bold, and what stands for a value is italic.
function typed(text) {
    text = escaped(text)
    gsub(/[A-Z]+/, "\\fI&\\fB", text)
    print "\\fB" text "\\fR"
}

function begin(kind, macro) {
    if (state != kind)
        print macro
    state = kind
}

function item(line,    count, fields, i) {
    count = split(line, fields, /   */)
    for (i = 1; i <= count; i++)
        if (i == 1 || fields[i] ~ /^--/) {
            print (i == 1 ? ".TP" : ".TQ")
            typed(fields[i])
        } else {
            prose(fields[i])
        }
    if (count == 1 || fields[count] ~ /^--/)
        print "\\&"
    state = "item"
}

{
    indent = match($0, /[^ ]/) - 1
    line = substr($0, indent + 1)
}

line == "" { state = ""; next }

sub(/^Usage: /, "", line) || state == "usage" && indent > 2 {
    print (state == "usage" ? ".br" : ".PP")
    state = "usage"
    typed(line)
    next
}

/^Examples?:/ {
    print ".PP\n" substr(line, 1, index(line, ":"))
    sub(/^Examples?: */, "", line)
    state = "example"
}

state == "example" {
    if (line != "")
        print ".RS 4\n.EX\n" escaped(line) "\n.EE\n.RE"
    next
}

state == "item" && indent > 2 { prose(line); next }

indent > 0 { item(line); next }

headings && NR > 1 && !described++ { print ".SH DESCRIPTION" }
headings && /^Commands/ { print ".SH COMMANDS" }

{ begin("prose", ".PP"); prose(line) }
