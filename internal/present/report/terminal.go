package report

import (
	"io"
	"os"
	"strings"
	"unicode/utf8"

	"golang.org/x/term"

	"mgsim/internal/present/chart"
)

const leastColumns, mostColumns = 80, 100

// terminal is where a summary goes. A pipe is a terminal of the least width.
type terminal struct {
	width  int
	colour bool
}

func terminalOf(w io.Writer) terminal {
	t := terminal{leastColumns, chart.Colour(w)}
	if file, ok := w.(*os.File); ok {
		if width, _, err := term.GetSize(int(file.Fd())); err == nil {
			t.width = min(max(width, leastColumns), mostColumns)
		}
	}
	return t
}

func width(text string) int { return utf8.RuneCountInString(text) }

func pad(text string, to int) string { return text + strings.Repeat(" ", max(to-width(text), 0)) }

// heading returns the first line, in which only the name may be cut short.
func (t terminal) heading(name, about string) string {
	return chart.Shorten(chart.Shorten(name, max(t.width-width(about)-2, 12))+": "+about, t.width)
}

// wrap breaks text into at most most lines that follow a lead, or its indent.
func (t terminal) wrap(lead, text string, most int) []string {
	room := t.width - width(lead)
	lines := []string{""}
	for word := range strings.FieldsSeq(text) {
		if last := lines[len(lines)-1]; last != "" && width(last)+1+width(word) > room && len(lines) < most {
			lines = append(lines, "")
		}
		lines[len(lines)-1] = strings.TrimPrefix(lines[len(lines)-1]+" "+word, " ")
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(lead+chart.Shorten(line, room), " ")
		lead = pad("", width(lead))
	}
	return lines
}

// columns aligns a table: to the left, but for the first column if it is of numbers.
func columns(table [][]string, numbered bool) []string {
	lines := make([]string, len(table))
	for column := range table[0] {
		most := 0
		for _, row := range table {
			most = max(most, width(row[column]))
		}
		for i, row := range table {
			switch {
			case column == 0 && numbered:
				lines[i] = pad("", most-width(row[0])) + row[0]
			case column == 0:
				lines[i] = pad(row[0], most)
			case most > 0:
				lines[i] += "  " + pad(row[column], most)
			}
		}
	}
	return lines
}
