package scenario

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"mgsim/internal/input"
)

const (
	maxFileSize = 4 << 20
	maxBrackets = 100_000 // bounds the nesting, and so the decoder's stack
)

// typed undoes what word processors and web pages do to text.
var typed = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\x1a", "", "\ufeff", "", "\u200b", "",
	"\u00a0", " ", "\u202f", " ", "\u3000", " ", "“", `"`, "”", `"`, "‘", "'", "’", "'", "−", "-")

// decimalComma matches `= 1,5` where the comma cannot separate two entries.
var decimalComma = regexp.MustCompile(`(=\s*)(\d+),(\d+)([eE][-+]?\d+)?(\s*(?:$|[#}]|,\s*[A-Za-z_"]))`)

// decode reads TOML as people save it, with all keys in lower case.
func decode(r io.Reader) (tree, error) {
	data, err := io.ReadAll(io.LimitReader(input.Text(r), maxFileSize+1))
	if err != nil {
		return nil, input.Errorf("%w", err)
	}
	if len(data) > maxFileSize || bytes.Count(data, []byte("["))+bytes.Count(data, []byte("{")) > maxBrackets {
		return nil, input.Errorf("this is too large for a scenario (the limit is %d MiB); is it a trace?", maxFileSize>>20)
	}
	// Keys and values are ASCII, so a legacy code page can be right only in comments.
	lines := strings.Split(typed.Replace(strings.ToValidUTF8(string(data), "?")), "\n")
	if err := tidy(lines); err != nil {
		return nil, err
	}
	var values tree
	if err := toml.Unmarshal([]byte(strings.Join(lines, "\n")), &values); err != nil {
		return nil, syntaxError(err, lines)
	}
	if values, err = lowerKeys(values); err != nil {
		return nil, err
	}
	if one, ok := values["source"].(tree); ok { // [source] for [[source]]
		values["source"] = []any{one}
	}
	return values, nil
}

// tidy removes comments and a title, and turns decimal commas into points.
func tidy(lines []string) error {
	begun := false
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#") // no key or value has one
		if begun = begun || strings.Contains(line, "=") || strings.HasPrefix(strings.TrimSpace(line), "["); !begun {
			line = ""
		}
		for _, m := range decimalComma.FindAllStringSubmatch(line, -1) {
			if len(m[3]) == 3 && m[2] != "0" {
				return input.Errorf("line %d: the comma in %s,%s may mark decimals or thousands; write %[2]s.%[3]s or %[2]s%[3]s",
					i+1, m[2], m[3])
			}
		}
		// A header in other letter case must continue the same list of sources.
		if strings.HasPrefix(strings.TrimSpace(line), "[") {
			line = strings.ToLower(line)
		}
		lines[i] = decimalComma.ReplaceAllString(line, "$1$2.$3$4$5")
	}
	return nil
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
func lowerKeys(values tree) (tree, error) {
	lowered := tree{}
	for key, value := range values {
		key = strings.ToLower(strings.TrimSpace(key))
		if lowered[key] != nil {
			return nil, input.Errorf("%s: set twice, in different letter case; keep one", key)
		}
		var err error
		if lowered[key], err = lowerValue(value); err != nil {
			return nil, fmt.Errorf("%s.%w", key, err)
		}
	}
	return lowered, nil
}

func lowerValue(value any) (any, error) {
	switch v := value.(type) {
	case tree:
		return lowerKeys(v)
	case []any:
		items := make([]any, len(v))
		for i := range v {
			var err error
			if items[i], err = lowerValue(v[i]); err != nil {
				return nil, fmt.Errorf("%d.%w", i, err)
			}
		}
		return items, nil
	}
	return value, nil
}
