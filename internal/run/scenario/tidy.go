package scenario

import (
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

var (
	// decimalComma matches `key = 1,5` where the comma cannot separate two entries.
	decimalComma = regexp.MustCompile(`(=\s*-?)(\d+),(\d+)([eE][-+]?\d+)?(\s*(?:$|\}|,\s*[A-Za-z_"]))`)
	// commaInNumber is the same where semicolons separate the entries.
	commaInNumber = regexp.MustCompile(`()(\d+),(\d+)()()`)
	// bareList matches a list that lacks its brackets, which may look like one number.
	bareList = regexp.MustCompile(`(?i)(levels|values|weights)"?\s*=\s*[\d.]+,\s*\d`)
	// mixedList matches [1,5, 2,5], whose spacing shows commas of two kinds.
	mixedList = regexp.MustCompile(`\[\s*\d+,\d+(, +\d+,\d+)+\s*\]`)
	// opening splits a line into its first word, a colon, and the rest.
	opening = regexp.MustCompile(`^\W*([\w.]*)\s*(:?)\s*(.*)$`)
)

// tidy removes comments and a title, and turns decimal commas into points.
func tidy(lines []string) error {
	begun := false
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#") // no key or value has one
		line = strings.TrimSpace(line)
		if strings.HasPrefix(line, "```") { // copied along with a block of Markdown
			line = ""
		}
		header := strings.HasPrefix(line, "[")
		if begun = begun || header || strings.Contains(line, "="); !begun {
			if mistyped(line) {
				return input.Errorf("line %d: %.80q looks like a mistyped header or key; "+
					"write [table] or key = value, or put # before a title", i+1, line)
			}
			line = ""
		}
		if header { // one in other letter case must continue the same list of sources
			line = strings.ToLower(line)
		}
		var err error
		if lines[i], err = withPoints(line); err != nil {
			return input.Errorf("line %d: %w", i+1, err)
		}
	}
	return nil
}

// mistyped reports whether a line above the first table may be meant as a setting.
func mistyped(line string) bool {
	if line == "" {
		return false
	}
	parts := opening.FindStringSubmatch(strings.ToLower(line))
	word, colon, rest := parts[1], parts[2] != "", strings.Trim(parts[3], ")> ")
	if table, key, dotted := strings.Cut(word, "."); dotted && key != "" && slices.Contains(tableNames, table) {
		return true
	}
	keys := slices.Concat(queueKeys, runKeys, trainKeys, onOffKeys, []string{"kind", "rate"})
	_, notNumber := input.Number("", strings.Replace(rest, ",", ".", 1))
	switch {
	case strings.Count(line, "]") > strings.Count(line, "[") || strings.ContainsAny(line, "{}"):
		return true
	case rest == "" || rest[0] == ']':
		return input.Nearest(word, tableNames) != "" || slices.Contains(keys, word)
	case notNumber == nil || strings.ContainsAny(rest[:1], `"'[`):
		return input.Nearest(word, keys) != ""
	}
	return slices.Contains(keys, word) && (colon || !strings.Contains(rest, " "))
}

// withPoints rewrites decimal commas, and the semicolons that go with them.
func withPoints(line string) (string, error) {
	if !strings.ContainsAny(line, ",;") {
		return line, nil
	}
	if m := bareList.FindStringSubmatch(line); m != nil {
		return "", input.Errorf("%s is a list; put it in brackets, as in %[1]s = [10, 20]", m[1])
	}
	if m := mixedList.FindString(line); m != "" {
		return "", input.Errorf("the commas in %.80s may mark decimals or separate values; write decimals with points", m)
	}
	line = strings.TrimRight(line, "; \t")
	commas := decimalComma
	if strings.Contains(line, ";") {
		commas = commaInNumber
	}
	for _, m := range commas.FindAllStringSubmatch(line, -1) {
		if len(m[3]) == 3 && m[2] != "0" && m[4] == "" {
			return "", input.Errorf("the comma in %s,%s may mark decimals or thousands; write %[1]s.%[2]s or %[1]s%[2]s", m[2], m[3])
		}
	}
	return strings.ReplaceAll(commas.ReplaceAllString(line, "$1$2.$3$4$5"), ";", ","), nil
}
