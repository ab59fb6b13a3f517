package report

import (
	"fmt"
	"io"
	"math"
	"strings"
	"unicode/utf8"

	"mgsim/internal/base/terminal"
	"mgsim/internal/run/folder"
)

// The size of a summary. It aims at a screen of 24 rows, less one for the prompt, and
// warnings and verdicts may take it up to mostRows.
const (
	leastColumns, mostColumns = 80, 100
	wantedRows, mostRows      = 23, 29

	mostItemRows = 4 // of one warning or verdict
)

// console is where a summary goes. A pipe is a console of the least width.
type console struct {
	width  int
	colour bool
	all    bool // nothing is left out for lack of rows
}

func consoleOf(w io.Writer) console {
	return console{width: min(max(terminal.Width(w), leastColumns), mostColumns), colour: terminal.Colour(w)}
}

func width(text string) int { return utf8.RuneCountInString(text) }

func pad(text string, to int) string { return text + strings.Repeat(" ", max(to-width(text), 0)) }

// line returns text as one plain line that fits.
func (c console) line(text string) string { return terminal.Shorten(text, c.width) }

// heading returns the first line, in which only the name may be cut short.
func (c console) heading(name, about string) string {
	const leastName = 12
	about = ": " + about
	return c.line(terminal.Shorten(name, max(c.width-width(about), leastName)) + about)
}

// wrap breaks text into at most most lines, of which the first follows a lead and the
// others are indented as far.
func (c console) wrap(lead, text string, most int) []string {
	if c.all {
		most = math.MaxInt
	}
	room := c.width - width(lead)
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		last := &lines[len(lines)-1]
		switch {
		case *last == "":
			*last = word
		case width(*last+" "+word) <= room || len(lines) == most:
			*last += " " + word
		default:
			lines = append(lines, word)
		}
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(lead+terminal.Shorten(line, room), " ")
		lead = pad("", width(lead))
	}
	return lines
}

// warnings returns as many whole warnings as fit in some rows, and the number of the others.
func (c console) warnings(warnings []string, rows int) []string {
	var lines []string
	for i, warning := range warnings {
		more := c.wrap("warning: ", warning, mostItemRows)
		needed := len(lines) + len(more)
		if i < len(warnings)-1 {
			needed++ // for the number of the others
		}
		if needed > rows && !c.all {
			return append(lines, fmt.Sprintf("warning: %d more in %s", len(warnings)-i, folder.PageFile))
		}
		lines = append(lines, more...)
	}
	return lines
}

// align makes lines of equal width from a table. Its columns are aligned to the left, but
// for the first if firstRight is set.
func align(table [][]string, firstRight bool) []string {
	lines := make([]string, len(table))
	for column := range table[0] {
		widest := 0
		for _, row := range table {
			widest = max(widest, width(row[column]))
		}
		for i, row := range table {
			switch {
			case column > 0:
				lines[i] += "  " + pad(row[column], widest)
			case firstRight:
				lines[i] = pad("", widest-width(row[0])) + row[0]
			default:
				lines[i] = pad(row[0], widest)
			}
		}
	}
	return lines
}
