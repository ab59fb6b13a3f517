package series

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// layout is the shape of a file, as its first lines show it.
type layout struct {
	separator byte
	width     int        // the number of columns
	first     int        // the index among those lines of the first row
	columns   [][][]byte // the cells of the rows among them
	header    []byte     // the line that names the columns, or nil
	names     []string
	format    *format // nil for a table of no known format
}

// cells appends the cells of a row.
func (t *layout) cells(cells [][]byte, text []byte) [][]byte {
	if t.format != nil && t.format.split != nil {
		return t.format.split(cells, text)
	}
	return split(cells, text, t.separator)
}

func newLayout(head []line, options Options) (*layout, error) {
	if known := knownLayout(head); known != nil {
		return known, nil
	}
	// A title may have any shape, so the later lines that hold a digit decide.
	var body [][]byte
	for _, l := range head {
		if !l.comment() && bytes.ContainsAny(l.text, "0123456789") {
			body = append(body, l.text)
		}
	}
	if len(body) == 0 {
		return nil, errNoNumbers(head)
	}
	body = body[len(body)/2:]
	t := &layout{separator: separatorOf(body, options)}
	t.measure(head, body)
	if t.separator == ',' && t.commaIsDecimal(head, options) {
		t = &layout{}
		t.measure(head, body)
	}
	if t.first == len(head) {
		return nil, errNoNumbers(head)
	}
	for _, l := range head[:t.first] {
		cells := split(nil, l.text, t.separator)
		hasWords := slices.ContainsFunc(cells, func(cell []byte) bool { return !damagedCell.Match(cell) })
		if !l.comment() && len(cells) > 0 && string(l.text) != unnamed && !hasWords {
			return nil, input.Errorf("line %d: %.40q is neither a row of numbers like those below nor a title; "+
				"mend it, remove it, or put # before it", l.number, l.text)
		}
	}
	t.findHeader(head[:t.first], options)
	return t, nil
}

// damagedCell matches what stands for a number, and so makes no title or name.
var damagedCell = regexp.MustCompile(
	`(?i)^([-+.]*\d[-+\d.,]*[a-z%?]?[\d.,]*|[-+]?(nan|inf|infinity)|#?n/?[avd]|#\S+[!?]|null|none|-|\?|)$`)

func errNoNumbers(head []line) error {
	const cure = "give one count a line, packet times and sizes, or a capture"
	if len(head) == 0 {
		return input.Errorf("the trace is empty; %s", cure)
	}
	l := head[min(1, len(head)-1)]
	return input.Errorf("found no column of numbers (line %d is %.40q); %s", l.number, l.text, cure)
}

// most reports whether more than half of the items pass the test.
func most(items [][]byte, test func([]byte) bool) bool {
	passed := 0
	for _, item := range items {
		if test(item) {
			passed++
		}
	}
	return 2*passed > len(items)
}

// separatorOf returns the first separator that sets off a number in most rows.
func separatorOf(rows [][]byte, options Options) byte {
	separators := []byte("\t;|, ")
	if options.Decimal == "comma" || most(rows, spacedNumbers.Match) {
		separators = []byte("\t;| ,")
	}
	for _, separator := range separators {
		if most(rows, func(row []byte) bool {
			return bytes.IndexByte(row, separator) >= 0 && slices.ContainsFunc(split(nil, row, separator), isReading)
		}) {
			return separator
		}
	}
	return 0
}

// spacedNumbers matches numbers between spaces, in which a comma is no separator.
var spacedNumbers = regexp.MustCompile(`^\d+(,\d+)?( +\d+(,\d+)?)+$`)

// isReading reports whether a cell holds an amount or a time.
func isReading(cell []byte) bool {
	_, _, isClock := readClock(cell)
	return isClock || isAmount(cell)
}

// measure finds the width and the first row, and collects the columns.
func (t *layout) measure(head []line, body [][]byte) {
	rows, widths := make([][][]byte, len(body)), make([]int, len(body))
	for i, text := range body {
		rows[i] = split(nil, text, t.separator)
		widths[i] = len(rows[i])
	}
	slices.Sort(widths)
	t.width = widths[len(widths)/2]
	t.first = t.firstRow(head, transpose(rows, t.width))
	rows = nil
	for _, l := range head[t.first:] {
		if !l.comment() {
			rows = append(rows, split(nil, l.text, t.separator))
		}
	}
	t.columns = transpose(rows, t.width)
}

func transpose(rows [][][]byte, width int) [][][]byte {
	columns := make([][][]byte, width)
	for _, row := range rows {
		for c, cell := range row[:min(len(row), width)] {
			columns[c] = append(columns[c], cell)
		}
	}
	return columns
}

// firstRow returns the first line that has numbers where the body has them. Lines
// just above it that have only some are damaged rows, and are included so that
// they are refused; above a header they are part of the title.
func (t *layout) firstRow(head []line, body [][][]byte) int {
	var numeric []int
	for c, cells := range body {
		if most(cells, isReading) {
			numeric = append(numeric, c)
		}
	}
	first := len(head)
	for i, l := range head {
		cells := split(nil, l.text, t.separator)
		if l.comment() || len(cells) == 0 {
			continue
		}
		found := 0
		for _, c := range numeric {
			if c < len(cells) && isReading(cells[c]) {
				found++
			}
		}
		spacedTitle := t.separator == ' ' && !damagedCell.Match(cells[0]) && found < len(numeric) // as in "Link 7"
		switch {
		case found == 0 || string(l.text) == unnamed || spacedTitle:
			first = len(head)
		case found == len(numeric):
			return min(first, i)
		default:
			first = min(first, i)
		}
	}
	return first
}

// unnamed is the header that pandas writes for a series without a name.
const unnamed = ",0"

var (
	commaNumber    = regexp.MustCompile(`^-?[\d.]+(,\d+)*([eE][-+]?\d+)?$`)
	zeroAfterComma = regexp.MustCompile(`,0\d`)
)

// commaIsDecimal reports whether rows such as 12,5 are one number each. Where
// nothing shows it they count as two columns, and the user must choose one.
func (t *layout) commaIsDecimal(head []line, options Options) bool {
	var (
		bare    bool   // some row has no comma
		zeroLed bool   // some row is like 3,05
		heading []byte // the last line above the rows
	)
	for _, l := range head {
		switch {
		case l.comment():
		case commaNumber.Match(l.text):
			if shownBy(l.text) != ',' && bytes.Contains(l.text, []byte(".")) {
				return false
			}
			bare = bare || !bytes.Contains(l.text, []byte(","))
			zeroLed = zeroLed || zeroAfterComma.Match(l.text)
		case l.number < head[min(t.first, len(head)-1)].number:
			heading = l.text
		default:
			return false
		}
	}
	switch {
	case options.Decimal == "comma":
		return true
	case bytes.Contains(heading, []byte(",")):
		return false
	case zeroLed:
		return true
	}
	// A first column that never falls holds times or row numbers.
	byValue := func(a, b []byte) int { return cmp.Or(len(a)-len(b), bytes.Compare(a, b)) }
	if options.Bin > 0 || slices.IsSortedFunc(t.columns[0], byValue) {
		return false
	}
	if options.Column != "" {
		return heading != nil && fold(string(heading)) == fold(options.Column)
	}
	oneName := heading != nil && !bytes.Contains(heading, []byte(" "))
	return oneName || bare
}

// findHeader takes, of the lines above the rows that have a cell for each column,
// the last one, or an earlier one that has the name asked for.
func (t *layout) findHeader(above []line, options Options) {
	for _, l := range slices.Backward(above) {
		names := t.headings(l)
		if names == nil {
			continue
		}
		asked := options.Column != "" &&
			slices.ContainsFunc(names, func(name string) bool { return fold(name) == fold(options.Column) })
		if asked || t.names == nil && (t.width > 1 || !l.comment()) {
			t.header, t.names = l.text, names
		}
		if asked {
			break
		}
	}
	for t.width < len(t.names) { // a last column that is mostly empty
		t.width, t.columns = t.width+1, append(t.columns, nil)
	}
}

// headings returns a line's cells as names, or nil if it has not one for each column.
func (t *layout) headings(l line) []string {
	var names []string
	text := bytes.TrimPrefix(l.text, []byte("#fields\t")) // as Zeek's logs have it
	cells := split(nil, bytes.TrimLeft(text, "#%"), t.separator)
	for _, cell := range cells {
		name := strings.ToValidUTF8(string(cell), "?")
		if t.separator == ' ' && len(cells) > t.width && len(names) > 0 && strings.IndexAny(name, "([") == 0 {
			names[len(names)-1] += " " + name // a unit, as in Time (ms)
		} else {
			names = append(names, name)
		}
	}
	if len(names) < t.width || len(names) > t.width && (t.separator == ' ' || l.comment()) {
		return nil
	}
	return names
}

// fold reduces a name to what survives a change of case, spacing or code page.
func fold(name string) string {
	return strings.Map(func(c rune) rune {
		if c > '~' || strings.ContainsRune(" _-?", c) {
			return -1
		}
		return c
	}, strings.ToLower(name))
}
