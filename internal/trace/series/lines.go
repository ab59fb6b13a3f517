package series

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"regexp"

	"mgsim/internal/base/input"
)

const (
	maxLine   = 1 << 16
	headLines = 2000    // those from which the layout is told
	headBytes = 1 << 20 // likewise
)

// line is one that is not blank. Lines count from 1.
type line struct {
	number int
	text   []byte
}

func (l line) clone() line { return line{number: l.number, text: bytes.Clone(l.text)} }

// failedCell matches a spreadsheet's error, such as #N/A or #DIV/0!, at the start of a row.
var failedCell = regexp.MustCompile(`^#(N/?[AVD]|[^\s,;a-z]+[!?])($|[\s,;|])`)

func (l line) comment() bool {
	if l.text[0] == '#' {
		return !failedCell.Match(l.text)
	}
	return l.text[0] == '%' || bytes.HasPrefix(l.text, []byte("```"))
}

// lines reads a text line by line.
type lines struct {
	scanner *bufio.Scanner
	number  int // of the last line that was read
	joined  int // the line breaks within its quoted cells
}

func newLines(text io.Reader) *lines {
	r := &lines{scanner: bufio.NewScanner(text)}
	r.scanner.Buffer(make([]byte, maxLine), maxLine)
	r.scanner.Split(r.scanRow)
	return r
}

// scanRow is scanLine, but goes on over a line break within a quoted cell.
func (r *lines) scanRow(data []byte, atEOF bool) (advance int, row []byte, err error) {
	advance, row = scanLine(data, atEOF)
	separator, open := openQuote(row)
	if !open {
		return advance, row, nil
	}
	for end, breaks := advance, 1; ; breaks++ {
		size, more := scanLine(data[end:], atEOF)
		if size == 0 && !atEOF && len(data) < maxLine {
			return 0, nil, nil // ask for more of the text
		}
		if size == 0 || resembles(more, row, separator) {
			return advance, row, nil // the quote is a stray one
		}
		whole := data[:end+len(more)]
		end += size
		if bytes.Count(whole, quote)%2 == 0 {
			r.joined = breaks
			return end, whole, nil
		}
	}
}

var quote = []byte{'"'}

// openQuote reports whether the line ends within a quoted cell, and the separator before that cell.
func openQuote(text []byte) (separator byte, open bool) {
	if bytes.IndexByte(text, '"') < 0 || bytes.Count(text, quote)%2 == 0 || text[0] == '#' || text[0] == '%' {
		return 0, false
	}
	opening, quoted := 0, false
	for i, c := range text {
		if c != '"' {
			continue
		}
		quoted = !quoted
		if quoted && (i == 0 || text[i-1] != '"') { // a doubled quote stays within its cell
			opening = i
		}
	}
	if opening == 0 {
		return ',', true
	}
	separator = text[opening-1]
	return separator, bytes.IndexByte([]byte(",;\t|"), separator) >= 0
}

// resembles reports whether a line looks like a row of its own, and not like the rest
// of the row above: it has digits and as many cells before any quote.
func resembles(text, above []byte, separator byte) bool {
	text, _, _ = bytes.Cut(text, quote)
	cells := bytes.Count(text, []byte{separator})
	return cells > 0 && cells >= bytes.Count(above, []byte{separator}) && bytes.ContainsAny(text, "0123456789")
}

// scanLine returns the first line and its size with its end, or a size of 0 if the
// data holds no whole line. A line ends at LF, CR, CRLF, or the CRCRLF of a file
// converted twice.
func scanLine(data []byte, atEOF bool) (size int, text []byte) {
	for i, c := range data {
		if c > '\r' || c != '\n' && c != '\r' {
			continue
		}
		switch rest := data[i:]; {
		case c == '\n':
			return i + 1, data[:i]
		case len(rest) < len("\r\r\n") && !atEOF:
			return 0, nil
		case bytes.HasPrefix(rest, []byte("\r\n")):
			return i + 2, data[:i]
		case bytes.HasPrefix(rest, []byte("\r\r\n")):
			return i + 3, data[:i]
		}
		return i + 1, data[:i]
	}
	if atEOF && len(data) > 0 {
		return len(data), data
	}
	return 0, nil
}

// next returns a line that is valid until the next call.
func (r *lines) next() (line, bool) {
	for {
		r.number += r.joined
		r.joined = 0
		if !r.scanner.Scan() {
			return line{}, false
		}
		r.number++
		text := trim(r.scanner.Bytes(), false)
		if len(text) > 0 {
			return line{number: r.number, text: text}, true
		}
	}
}

func (r *lines) err() error {
	if errors.Is(r.scanner.Err(), bufio.ErrTooLong) {
		return input.Errorf("line %d is longer than %d bytes; put each interval or packet on a line of its own",
			r.number+1, maxLine)
	}
	return unreadable(r.scanner.Err())
}

// head returns copies of the first lines.
func (r *lines) head() ([]line, error) {
	var head []line
	for size := 0; len(head) < headLines && size < headBytes; {
		l, ok := r.next()
		if !ok {
			break
		}
		head = append(head, l.clone())
		size += len(l.text)
	}
	return head, r.err()
}

// visible reports whether c is a printing character of ASCII.
func visible(c byte) bool { return '!' <= c && c <= '~' }

// trim removes spaces and invisible marks from both ends.
func trim(text []byte, tabs bool) []byte {
	if len(text) == 0 || visible(text[0]) && visible(text[len(text)-1]) {
		return text
	}
	return bytes.TrimFunc(text, func(c rune) bool {
		switch c {
		case ' ', '\x1a', '\u00a0', '\u200b', '\u202f', '\u3000', '\ufeff':
			return true
		}
		return tabs && c == '\t'
	})
}

// split appends the cells of a line, without their quotes and without the empty
// ones at its end. The separator ' ' stands for any run of spaces and tabs, and
// 0 for none. It does the work of encoding/csv, which allocates for each row and
// knows neither of those two.
func split(cells [][]byte, text []byte, separator byte) [][]byte {
	start, quoted := 0, false
	for i := 0; i <= len(text); i++ {
		if i < len(text) {
			c := text[i]
			if c == '"' {
				quoted = !quoted
			}
			separates := separator != 0 && (c == separator || separator == ' ' && c == '\t')
			if quoted || !separates {
				continue
			}
		}
		cell := trim(text[start:i], true)
		start = i + 1
		n := len(cell)
		if n >= 2 && cell[0] == cell[n-1] && (cell[0] == '"' || cell[0] == '\'') {
			cell = trim(cell[1:n-1], true)
		} else if n == 0 && separator == ' ' {
			continue
		}
		cells = append(cells, cell)
	}
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}
