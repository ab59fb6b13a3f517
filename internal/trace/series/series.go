// Package series reads measured traffic, as people save it, into the work that
// arrives in each interval.
package series

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"regexp"
	"slices"

	"mgsim/internal/base/input"
)

// Limits that keep memory bounded and squares finite.
const (
	maxIntervals = 200_000_000
	maxValue     = 1e18
)

// latestSeconds is beyond any date in seconds since 1970, and before any since 1980 in milliseconds.
const latestSeconds = 3e11

// Options say how to read a trace. Messages name them by their flags.
type Options struct {
	Column  string  // of the counts, or with Bin of the sizes: a name, or a number from 1
	Time    string  // likewise, of the packet times
	Bin     float64 // seconds an interval; 0 if each row is an interval
	Decimal string  // "point", "comma", or "" to tell from the file
}

// Series is the work that arrives in each of a run of equal intervals.
type Series struct {
	Values []float64
	Origin string // in words, the lines and columns that were read
}

// Open reads the named file, or stdin for "-".
func Open(name string, stdin io.Reader, options Options) (*Series, error) {
	if name == "-" {
		name = "standard input"
	} else {
		file, err := os.Open(name)
		if err != nil {
			return nil, input.Errorf("%w; name a trace file, or - for standard input", err)
		}
		defer file.Close()
		stdin = file
	}
	s, err := Read(stdin, options)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return s, nil
}

// Read reads a trace in one pass. It may be compressed.
func Read(r io.Reader, options Options) (*Series, error) {
	if marks := []string{"point", "comma"}; options.Decimal != "" && !slices.Contains(marks, options.Decimal) {
		return nil, input.Errorf("--decimal: unknown value %q%s", options.Decimal, input.Hint(options.Decimal, marks))
	}
	if options.Time != "" && options.Bin == 0 {
		return nil, input.Errorf("--time: times serve to sum packets into intervals; add --bin SECONDS")
	}
	plain, err := decompress(r)
	if err != nil {
		return nil, err
	}
	defer plain.Close() //nolint:errcheck // reading has reported any damage
	lines := newLines(input.Text(plain))
	head, err := lines.head()
	if err != nil {
		return nil, err
	}
	t, err := newTable(head, options)
	if err != nil {
		return nil, err
	}
	rows := rowReader{table: t, packets: binner{width: options.Bin}}
	for _, l := range head[t.first:] {
		if err := rows.add(l); err != nil {
			return nil, err
		}
	}
	for l, ok := lines.next(); ok; l, ok = lines.next() {
		if err := rows.add(l); err != nil {
			return nil, errors.Join(lines.err(), err) // a damaged archive may end in half a row
		}
	}
	if err := lines.err(); err != nil {
		return nil, err
	}
	return rows.finish(head[t.first].number)
}

// rowReader collects the rows of a table.
type rowReader struct {
	*table
	cells   [][]byte
	counts  [][]float64 // in pieces, so that growing copies nothing
	packets binner
	rows    int
	last    int // the number of the last line that was used
}

const pieceSize = 1 << 14

// summary matches the label of a row that a spreadsheet adds below its data.
var summary = regexp.MustCompile(`(?i)^(grand |sub)?(totals?|sum|summe|gesamt|mean|average)\b`)

func (r *rowReader) add(l line) error {
	if l.comment() {
		return nil
	}
	r.cells = split(r.cells[:0], l.text, r.separator)
	if len(r.cells) == 0 || bytes.Equal(l.text, r.header) { // files joined end to end repeat their header
		return nil
	}
	if err := r.take(); err != nil {
		return input.Errorf("line %d: %w", l.number, err)
	}
	r.rows++
	r.last = l.number
	return nil
}

func (r *rowReader) take() (err error) {
	if needed := max(r.value, r.time); len(r.cells) <= needed {
		return fmt.Errorf("column %s is empty or missing; fill it in, or remove the line", r.label(needed))
	}
	// With spaces between the cells, an empty one shifts those after it.
	if n := len(r.cells); n > r.width || n < r.width && r.separator == ' ' {
		return fmt.Errorf("it has %d columns, and the other rows have %d; mend or remove it", n, r.width)
	}
	if label := r.cells[0]; len(label) > 0 && label[0] >= 'A' && summary.Match(label) {
		return fmt.Errorf("%.40q looks like a summary of the rows above; remove the line", label)
	}
	work := 1.0
	if r.value >= 0 {
		if work, err = r.valueMark.parse(r.cells[r.value]); err != nil {
			return err
		}
		if work < 0 || work > maxValue {
			return fmt.Errorf("%g is negative or too large to be an amount of traffic; use numbers from 0 to %g", work, maxValue)
		}
	}
	if r.time >= 0 {
		seconds, err := r.timeMark.parseTime(r.cells[r.time], cmp.Or(r.unit, &units[0]))
		if err != nil {
			return err
		}
		if r.rows == 0 && r.unit == nil && seconds > latestSeconds {
			return fmt.Errorf("the time %.40s is too large to be in seconds; name the unit in a header, as in time_ms, time_us, time_ns or time_s", r.cells[r.time])
		}
		return r.packets.add(seconds, work)
	}
	if r.steps != nil {
		if err := r.steps.check(r.cells); err != nil {
			return err
		}
	}
	if r.rows == maxIntervals {
		return fmt.Errorf("the limit is %d rows; fit a part of the trace, or sum it into longer intervals", maxIntervals)
	}
	if r.rows%pieceSize == 0 {
		r.counts = append(r.counts, make([]float64, 0, pieceSize))
	}
	r.counts[len(r.counts)-1] = append(r.counts[len(r.counts)-1], work)
	return nil
}

func (r *rowReader) finish(first int) (*Series, error) {
	origin := fmt.Sprintf("lines %d to %d", first, r.last)
	if r.time < 0 {
		if r.width > 1 || r.names != nil {
			origin += ", column " + r.label(r.value)
		}
		if named := r.where(func(c int) bool { return c != r.value && r.namedTime(c) }); r.steps == nil && len(named) > 0 {
			origin += ", taken as equal intervals without regard to column " + r.label(named[0])
		}
		return &Series{slices.Concat(r.counts...), origin}, nil
	}
	work := "counted"
	if r.value >= 0 {
		work = "column " + r.label(r.value) + " summed"
	}
	times := r.label(r.time)
	if r.unit != nil {
		times += ", read as " + r.unit.name
	}
	values, err := r.packets.intervals(r.rows)
	return &Series{values, fmt.Sprintf("%d packets on %s, %s by the times in column %s", r.rows, origin, work, times)}, err
}
