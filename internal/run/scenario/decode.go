package scenario

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/charmap"

	"mgsim/internal/base/input"
)

const (
	maxFileSize = 64 << 20 // a table of a million values, with weights of 17 digits, has 32 MB
	maxMarks    = 30_000   // keys, tables and lists; the decoder's time grows with their square
	maxDepth    = 8        // of tables and lists within each other
)

var (
	lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x1a", "")
	// typed undoes what word processors and web pages do to text.
	typed = strings.NewReplacer(
		"\ufeff", "", "\u200b", "", // of no width
		"\u00a0", " ", "\u202f", " ", "\u3000", " ",
		"“", `"`, "”", `"`, "„", `"`, "‘", "'", "’", "'",
		"−", "-", "–", "-")
)

// countMarks counts what makes a key, a table or a list: brackets, equals signs and
// the dots of dotted keys. A number has only one dot, before a digit.
func countMarks(text []byte) int {
	marks := 0
	afterDot := false // in this word
	for i, c := range text {
		switch c {
		case '=', '[', '{':
			marks++
			afterDot = false
		case ',', '\n':
			afterDot = false
		case '.':
			beforeDigit := i+1 < len(text) && '0' <= text[i+1] && text[i+1] <= '9'
			if afterDot || !beforeDigit {
				marks++
			}
			afterDot = true
		}
	}
	return marks
}

// decode reads TOML as people save it, with all keys in lower case.
func decode(r io.Reader) (tree, error) {
	data, err := io.ReadAll(io.LimitReader(input.Text(r), maxFileSize+1))
	if err != nil {
		return nil, input.Errorf("%w", err)
	}
	if len(data) > maxFileSize {
		return nil, input.Errorf("this is too large for a scenario (the limit is %d MiB); is it a trace?",
			maxFileSize>>20)
	}
	// Keys and values are ASCII, so of a legacy code page only its quotes and spaces matter.
	if !utf8.Valid(data) {
		data, err = charmap.Windows1252.NewDecoder().Bytes(data)
		if err != nil {
			return nil, input.Errorf("%w", err)
		}
	}
	lines := strings.Split(lineEnds.Replace(string(data)), "\n")
	if err := tidy(lines); err != nil {
		return nil, err
	}
	text := []byte(strings.Join(lines, "\n"))
	if countMarks(text) > maxMarks {
		return nil, input.Errorf("this has more keys, tables and lists than the limit of %d; "+
			"join sources that are alike", maxMarks)
	}
	var values tree
	if err := toml.Unmarshal(text, &values); err != nil {
		return nil, syntaxError(err, lines)
	}
	return lowerKeys(values, 0)
}

func syntaxError(err error, lines []string) error {
	cause := strings.TrimPrefix(err.Error(), "toml: ")
	var located *toml.DecodeError
	if !errors.As(err, &located) {
		return input.Errorf("%s", cause)
	}
	row, _ := located.Position()
	line := strings.TrimSpace(lines[max(min(row, len(lines)), 1)-1])
	return input.Errorf("line %d: cannot read %.80q: %s; TOML has key = value, "+
		`with numbers like 0.5 or 1e9, and words and units in quotes, like "50ms"`, row, line, cause)
}

// lowerKeys returns a copy with all keys in lower case. It shares only lists of numbers.
func lowerKeys(values tree, depth int) (tree, error) {
	lowered := tree{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		value := values[key]
		key = strings.ToLower(strings.TrimSpace(key))
		if lowered[key] != nil {
			return nil, input.Errorf("%s: set twice, in different letter case; keep one", key)
		}
		var err error
		lowered[key], err = lowerValue(value, depth+1)
		if err != nil {
			return nil, fmt.Errorf("%s.%w", key, err)
		}
	}
	return lowered, nil
}

func lowerValue(value any, depth int) (any, error) {
	if depth > maxDepth {
		return nil, input.Errorf("…: tables and lists are nested more deeply than in any scenario; " +
			"check the brackets and dots")
	}
	switch v := value.(type) {
	case tree:
		return lowerKeys(v, depth)
	case []any:
		if onlyNumbers(v) {
			return v, nil
		}
		items := make([]any, len(v))
		for i := range v {
			var err error
			items[i], err = lowerValue(v[i], depth+1)
			if err != nil {
				return nil, fmt.Errorf("%d.%w", i, err)
			}
		}
		return items, nil
	}
	return value, nil
}
