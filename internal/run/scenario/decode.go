package scenario

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/charmap"

	"mgsim/internal/base/input"
)

const (
	maxFileSize = 4 << 20
	maxMarks    = 30_000 // keys, tables and lists; the decoder's time grows with their square
	maxDepth    = 8      // of tables and lists within each other
)

// typed undoes what word processors and web pages do to text.
var typed = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x1a", "", "\ufeff", "", "\u200b", "",
	"\u00a0", " ", "\u202f", " ", "\u3000", " ", "“", `"`, "”", `"`, "‘", "'", "’", "'", "„", `"`, "−", "-", "–", "-")

// marks matches what makes a key, a table or a list. The last form is a dot in a
// key; a number has only one, between digits.
var marks = regexp.MustCompile(`[=\[{]|\.\D|\.\d[\w-]*[ \t]*\.`)

// decode reads TOML as people save it, with all keys in lower case.
func decode(r io.Reader) (tree, error) {
	data, err := io.ReadAll(io.LimitReader(input.Text(r), maxFileSize+1))
	if err != nil {
		return nil, input.Errorf("%w", err)
	}
	if len(data) > maxFileSize {
		return nil, input.Errorf("this is too large for a scenario (the limit is %d MiB); is it a trace?", maxFileSize>>20)
	}
	// Keys and values are ASCII, so of a legacy code page only its quotes and spaces matter.
	if !utf8.Valid(data) {
		if data, err = charmap.Windows1252.NewDecoder().Bytes(data); err != nil {
			return nil, input.Errorf("%w", err)
		}
	}
	lines := strings.Split(typed.Replace(string(data)), "\n")
	if err := tidy(lines); err != nil {
		return nil, err
	}
	text := []byte(strings.Join(lines, "\n"))
	if len(marks.FindAllIndex(text, maxMarks+1)) > maxMarks {
		return nil, input.Errorf("this has more keys, tables and lists than the limit of %d; join sources that are alike", maxMarks)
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
	return input.Errorf("line %d: cannot read %.80q: %s; TOML has key = value, with words in quotes and numbers like 0.5 or 1e9",
		row, line, cause)
}

// lowerKeys returns a deep copy with all keys in lower case.
func lowerKeys(values tree, depth int) (tree, error) {
	lowered := tree{}
	for _, key := range slices.Sorted(maps.Keys(values)) {
		value := values[key]
		key = strings.ToLower(strings.TrimSpace(key))
		if lowered[key] != nil {
			return nil, input.Errorf("%s: set twice, in different letter case; keep one", key)
		}
		var err error
		if lowered[key], err = lowerValue(value, depth+1); err != nil {
			return nil, fmt.Errorf("%s.%w", key, err)
		}
	}
	return lowered, nil
}

func lowerValue(value any, depth int) (any, error) {
	if depth > maxDepth {
		return nil, input.Errorf("…: tables and lists are nested more deeply than in any scenario; check the brackets and dots")
	}
	switch v := value.(type) {
	case tree:
		return lowerKeys(v, depth)
	case []any:
		items := make([]any, len(v))
		for i := range v {
			var err error
			if items[i], err = lowerValue(v[i], depth+1); err != nil {
				return nil, fmt.Errorf("%d.%w", i, err)
			}
		}
		return items, nil
	}
	return value, nil
}
