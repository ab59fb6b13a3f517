package scenario

import (
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"mgsim/internal/base/input"
)

// The patterns that meet long lists begin with a fixed character, which makes their search fast.
var (
	// decimalComma matches `key = 1,5` where the comma cannot separate two entries.
	decimalComma = regexp.MustCompile(`(=\s*-?)(\d+),(\d+)([eE][-+]?\d+)?(\s*(?:$|\}|,\s*[A-Za-z_"]))`)
	// commaInNumber is the same, with the same groups, where semicolons separate the entries.
	commaInNumber = regexp.MustCompile(`()(\d+),(\d+)()()`)
	// bareList matches a list that lacks its brackets, which may look like one number.
	bareList = regexp.MustCompile(`=\s*[\d.]+,\s*\d`)
	// mixedList matches [1,5, 2,5], whose spacing shows commas of two kinds.
	mixedList = regexp.MustCompile(`\[\s*\d+,\d+(, +\d+,\d+)+\s*\]`)
	// tableHeader matches a header, and gives the first word of its name.
	tableHeader = regexp.MustCompile(`^\[\[?\s*([a-z]+)[\w.]*\s*\]`)
	// opening splits a line into its first word, a colon, and the rest.
	opening = regexp.MustCompile(`^\W*([\w.]*)\s*(:?)\s*(.*)$`)
)

// tidy removes comments and a title, straightens quotes, and turns decimal commas into points.
func tidy(lines []string) error {
	begun := false // the title is over
	inFit := false // [fit] holds sentences, whose punctuation must stay
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#") // no key or value has one
		line = strings.TrimSpace(straighten(line))
		if strings.HasPrefix(line, "```") { // copied along with a block of Markdown
			lines[i] = ""
			continue
		}
		header := strings.HasPrefix(line, "[")
		if header { // one in other letter case must continue the same list of sources
			line = strings.ToLower(line)
		}
		name := tableHeader.FindStringSubmatch(line)
		if name != nil {
			inFit = name[1] == "fit"
		} else if inFit {
			continue
		}
		begun = begun || header || strings.Contains(line, "=")
		if !begun {
			if mistyped(line) {
				return input.Errorf("line %d: %.80q looks like a mistyped header or key; "+
					"write [table] or key = value, or put # before a title", i+1, line)
			}
			line = ""
		}
		var err error
		lines[i], err = withPoints(line)
		if err != nil {
			return input.Errorf("line %d: %w", i+1, err)
		}
	}
	return nil
}

// straighten applies typed, which is slow, to a line that is not plain ASCII.
func straighten(line string) string {
	if utf8.RuneCountInString(line) == len(line) {
		return line
	}
	return typed.Replace(line)
}

// What a line above the first table is compared with. Words such as "fit" and "unit"
// are left out, since they are likelier to begin a title.
var (
	titleTables = []string{"queue", "source", "run", "sweep"}
	titleKeys   = namesOf(slices.Concat(queueKeys, runKeys, sourceKeys))
)

// mistyped reports whether a line above the first table may be meant as a setting.
func mistyped(line string) bool {
	if line == "" {
		return false
	}
	parts := opening.FindStringSubmatch(strings.ToLower(line))
	word, colon, rest := parts[1], parts[2] != "", strings.Trim(parts[3], ")> ")
	table, name, _ := strings.Cut(word, ".")
	_, notNumber := input.Number("", strings.Replace(rest, ",", ".", 1))
	switch {
	case name != "" && hasKey(tableKeys, table): // queue.buffer 100
		return true
	case strings.Count(line, "]") > strings.Count(line, "[") || strings.ContainsAny(line, "{}"): // queue]
		return true
	case rest == "" || rest[0] == ']': // qeueu
		return input.Nearest(word, titleTables) != "" || slices.Contains(titleKeys, word)
	case notNumber == nil || strings.ContainsAny(rest[:1], `"'[`): // capcity 2
		return input.Nearest(word, titleKeys) != ""
	}
	return slices.Contains(titleKeys, word) && (colon || !strings.Contains(rest, " ")) // time continuous
}

// unbracketed returns the key of a list that lacks its brackets, or "".
func unbracketed(line string) string {
	for _, match := range bareList.FindAllStringIndex(line, -1) {
		before := strings.TrimRight(line[:match[0]], "\" \t")
		for _, name := range []string{"levels", "values", "weights"} {
			if strings.EqualFold(before[max(len(before)-len(name), 0):], name) {
				return name
			}
		}
	}
	return ""
}

// withPoints rewrites decimal commas, and the semicolons that go with them.
func withPoints(line string) (string, error) {
	if !strings.ContainsAny(line, ",;") {
		return line, nil
	}
	name, mixed := unbracketed(line), mixedList.FindString(line)
	switch {
	case name != "":
		return "", input.Errorf("%s is a list; put it in brackets, as in %[1]s = [10, 20]", name)
	case mixed != "":
		return "", input.Errorf("the commas in %.80s may mark decimals or separate values; write decimals with points",
			mixed)
	}
	line = strings.TrimRight(line, "; \t")
	commas := decimalComma
	if strings.Contains(line, ";") {
		commas = commaInNumber
	}
	for _, m := range commas.FindAllStringSubmatch(line, -1) {
		whole, fraction, exponent := m[2], m[3], m[4]
		if len(fraction) == 3 && whole != "0" && exponent == "" {
			return "", input.Errorf("the comma in %s,%s may mark decimals or thousands; "+
				"write %[1]s.%[2]s or %[1]s%[2]s",
				whole, fraction)
		}
	}
	return strings.ReplaceAll(commas.ReplaceAllString(line, "$1$2.$3$4$5"), ";", ","), nil
}
