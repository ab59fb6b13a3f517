package series

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

// none stands for a column that the table does not have.
const none = -1

// table is a text file with the rows and columns that are to be read.
type table struct {
	*layout
	options Options
	lines   *lines
	title   []line // the lines above the rows

	filter    filter
	head      []line     // the first rows that pass the filter; the columns are chosen by them
	headCells [][][]byte // their cells
	pending   []line     // lines that have been read from the file, and not yet looked at
	trends    map[int]trend
	fileMark  *mark // nil until it is needed

	kind    string   // Intervals, Packets or Flows
	clock   *clock   // nil if the rows have no times
	amounts *amounts // nil if the rows are counted
	ends    *ends    // of flows
	reading Reading

	rows                int // that have been read so far
	firstLine, lastLine int // of those
}

func newTable(lines *lines, options Options) (*table, error) {
	head, err := lines.head()
	if err != nil {
		return nil, err
	}
	shape, err := newLayout(head, options)
	if err != nil {
		return nil, err
	}
	t := &table{
		layout: shape, options: options, lines: lines, trends: map[int]trend{},
		title: head[:shape.first], pending: head[shape.first:],
	}
	if err := t.setFilter(); err != nil {
		return nil, err
	}
	if err := t.readHead(); err != nil {
		return nil, err
	}
	return t, t.chooseColumns()
}

// nextRow returns the next row that passes the filter. Its cells are appended to
// cells[:0], and are valid until the next call. At the end it returns no cells.
func (t *table) nextRow(cells [][]byte) (line, [][]byte, error) {
	for {
		var l line
		if len(t.pending) > 0 {
			l, t.pending = t.pending[0], t.pending[1:]
		} else if next, ok := t.lines.next(); ok {
			l = next
		} else {
			return line{}, nil, t.lines.err()
		}
		if l.comment() || bytes.Equal(l.text, t.header) { // files joined end to end repeat their header
			continue
		}
		cells = t.cells(cells[:0], l.text)
		if len(cells) > 0 && t.filter.passes(cells) {
			return l, cells, nil
		}
	}
}

// readHead collects the first rows that pass the filter.
func (t *table) readHead() error {
	for size := 0; len(t.head) < headLines && size < headBytes; {
		l, cells, err := t.nextRow(nil)
		if err != nil {
			return err
		}
		if cells == nil {
			break
		}
		l = l.clone()
		t.head = append(t.head, l)
		t.headCells = append(t.headCells, t.cells(nil, l.text))
		size += len(l.text)
	}
	if len(t.head) == 0 {
		return t.filter.errNoRows()
	}
	t.columns = transpose(t.headCells, t.width)
	return nil
}

// errLastRow ends eachRow without an error.
var errLastRow = errors.New("the rows end here")

// eachRow calls take with every row that passes the filter, and puts the line's number on its error.
func (t *table) eachRow(take func(number int, cells [][]byte) error) error {
	t.pending = slices.Concat(t.head, t.pending)
	var cells [][]byte
	for {
		l, next, err := t.nextRow(cells)
		if next == nil {
			return err
		}
		cells = next
		err = t.checkRow(cells)
		if err == nil {
			err = take(l.number, cells)
		}
		if errors.Is(err, errLastRow) {
			return nil
		}
		if err != nil {
			// A damaged archive may end in half a row.
			return errors.Join(t.lines.err(), input.Errorf("line %d: %w", l.number, err))
		}
		if t.rows == 0 {
			t.firstLine = l.number
		}
		t.rows++
		t.lastLine = l.number
	}
}

// summary matches the label of a row that a spreadsheet adds below its data.
var summary = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|sum|summe|gesamt|mean|average)\b`)

// checkRow refuses a row that does not have the shape of the others.
func (t *table) checkRow(cells [][]byte) error {
	if t.format != nil {
		return t.checkKnownRow(cells)
	}
	label := cells[0]
	if t.kind == Flows && len(cells) == 1 && string(label) == "Summary" { // nfdump's, below its flows
		return errLastRow
	}
	// With spaces between the cells, an empty one shifts those after it.
	if len(cells) > t.width || len(cells) < t.width && t.separator == ' ' {
		return fmt.Errorf("it has %d columns, and the other rows have %d; mend or remove it", len(cells), t.width)
	}
	if len(label) > 0 && label[0] >= 'A' && summary.Match(label) {
		return fmt.Errorf("%.40q looks like a summary of the rows above; remove the line", label)
	}
	return nil
}

// span says which rows were read.
func (t *table) span() string {
	text := fmt.Sprintf("lines %d to %d", t.firstLine, t.lastLine)
	if t.format != nil {
		text += " of " + t.format.name
	}
	if len(t.filter.conditions) > 0 {
		text += " where " + t.filter.String()
	}
	return text
}

// find returns the column that a flag gives by name or by number.
func (t *table) find(flag, name string) (int, error) {
	matches := t.where(func(c int) bool { return t.names != nil && t.names[c] == name })
	if len(matches) == 0 {
		matches = t.where(func(c int) bool { return t.names != nil && fold(t.names[c]) == fold(name) })
	}
	number, err := strconv.Atoi(name)
	switch {
	case len(matches) == 1:
		return matches[0], nil
	case len(matches) > 1:
		return 0, input.Errorf("%s: columns %d and %d are both named %q; give the number",
			flag, matches[0]+1, matches[1]+1, name)
	case err == nil && number >= 1 && number <= t.width:
		return number - 1, nil
	case err == nil || t.names == nil:
		return 0, input.Errorf("%s: no column is named %q; give a number from 1 to %d", flag, name, t.width)
	}
	return 0, input.Errorf("%s: no column is named %q%s", flag, name, input.Hint(name, t.names))
}

// mark returns the decimal mark that the flag, the column itself or the rest of the file shows, or 0.
func (t *table) mark(column int) mark {
	switch {
	case t.options.Decimal == "comma":
		return ','
	case t.options.Decimal == "point" || t.format != nil:
		return '.'
	}
	if own := markOf(withoutUnits(t.columns[column])); own != 0 {
		return own
	}
	if t.fileMark == nil {
		t.fileMark = new(t.markOfFile())
	}
	return *t.fileMark
}

// markOfFile returns the first decimal mark that any column of numbers shows, or 0.
func (t *table) markOfFile() mark {
	for _, cells := range t.columns {
		if !most(cells, isNumber) {
			continue
		}
		for _, cell := range cells {
			if shown := shownBy(cell); shown != 0 {
				return shown
			}
		}
	}
	return 0
}

// where lists the columns that pass a test.
func (t *table) where(test func(column int) bool) []int {
	var columns []int
	for c := range t.width {
		if test(c) {
			columns = append(columns, c)
		}
	}
	return columns
}

// name returns a column's name, or "".
func (t *table) name(column int) string {
	if t.names == nil {
		return ""
	}
	return t.names[column]
}

// label returns a column's name in quotes, or else its number.
func (t *table) label(column int) string {
	if t.name(column) == "" {
		return strconv.Itoa(column + 1)
	}
	return fmt.Sprintf("%.40q", t.names[column])
}

func (t *table) labels(columns []int) string {
	words := make([]string, len(columns))
	for i, c := range columns {
		words[i] = t.label(c)
	}
	return list(words)
}

// list joins the first few words by commas.
func list(words []string) string {
	const shown = 12
	if len(words) > shown {
		return strings.Join(words[:shown], ", ") + ", …"
	}
	return strings.Join(words, ", ")
}
