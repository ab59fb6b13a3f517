package series

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"mgsim/internal/base/input"
)

const (
	hour = 3600
	day  = 24 * hour
)

// timeUnit is worth seconds/parts seconds; the division keeps 1/1000 exact.
type timeUnit struct {
	name           string
	seconds, parts float64
	spellings      *regexp.Regexp
}

func newTimeUnit(name string, seconds, parts float64, spellings string) *timeUnit {
	pattern := regexp.MustCompile(`^((time|timestamp|epoch)?(` + spellings + `))$`)
	return &timeUnit{name: name, seconds: seconds, parts: parts, spellings: pattern}
}

var (
	// The word "times" does not stand for time in s.
	second = &timeUnit{
		name: "seconds", seconds: 1, parts: 1,
		spellings: regexp.MustCompile(`^(s|(time|timestamp|epoch)?(secs?|seconds?))$`),
	}
	millisecond = newTimeUnit("milliseconds", 1, 1e3, `ms|msecs?|millis|millisecs?|milliseconds?`)
	// A ? stands for the µ of a code page.
	microsecond = newTimeUnit("microseconds", 1, 1e6, `[uµμ?](s|secs?)|micros|microsecs?|microseconds?`)
	nanosecond  = newTimeUnit("nanoseconds", 1, 1e9, `ns|nsecs?|nanos|nanosecs?|nanoseconds?`)

	timeUnits = []*timeUnit{
		second, millisecond, microsecond, nanosecond,
		newTimeUnit("picoseconds", 1, 1e12, `ps|psecs?|picoseconds?`),
		newTimeUnit("minutes", 60, 1, `mins?|minutes?`),
		newTimeUnit("hours", hour, 1, `h|hrs?|hours?`),
		newTimeUnit("days", day, 1, `days`),
	}
)

func (u *timeUnit) inSeconds(v float64) float64 { return v * u.seconds / u.parts }

// parseTimeUnit reads --time-unit: a unit, or a multiple of one such as 10ms. "" gives nil.
func parseTimeUnit(text string) (*timeUnit, error) {
	if text == "" {
		return nil, nil
	}
	name := strings.TrimLeft(text, "0123456789. ")
	factor := strings.TrimSpace(strings.TrimSuffix(text, name))
	if name == "d" || name == "day" {
		name = "days"
	}
	unit := unitOf(strings.ToLower(name))
	if unit != nil && factor == "" {
		return unit, nil
	}
	times, err := strconv.ParseFloat(factor, 64)
	if unit == nil || err != nil || times < input.Tiny || times > input.Huge {
		return nil, input.Errorf("--time-unit: %q is not a unit of time; write it like s, ms, us, ns, min or 10ms",
			text)
	}
	return &timeUnit{name: "units of " + text, seconds: times * unit.seconds, parts: unit.parts}, nil
}

var (
	word      = regexp.MustCompile(`[\pL?]+|\d+`)
	camelHump = regexp.MustCompile(`(\p{Ll}{2}|^t)(\p{Lu})`)
	prefixed  = regexp.MustCompile(`(milli|micro|nano|pico)[ _-](sec)`)
	// remark matches a title or comment such as "times are in ms".
	remark = regexp.MustCompile(`(?i)\btime(?:s|stamps?)?(?: units?)?[ _:=(\[]+(?:(?:are|is) )?(?:in )?([\pL?]+)`)
)

// wordsOf splits a name such as "Time (ms)", time_ms or timeMs.
func wordsOf(name string) []string {
	name = strings.ToLower(camelHump.ReplaceAllString(name, "$1 $2"))
	return word.FindAllString(prefixed.ReplaceAllString(name, "$1$2"), -1)
}

// unitOf returns the unit that a word in lower case names, or nil.
func unitOf(word string) *timeUnit {
	for _, unit := range timeUnits {
		if unit.spellings.MatchString(word) {
			return unit
		}
	}
	return nil
}

var timeName = regexp.MustCompile(`(?i)time|date|^(t|ts|secs?|seconds)$`)

// namesTime reports whether a column's name is like time, t_ms or ms.
func namesTime(name string) bool {
	if timeName.MatchString(name) {
		return true
	}
	switch words := wordsOf(name); len(words) {
	case 1: // s, h and min may stand for much else
		return unitOf(words[0]) != nil && len(words[0]) > 1 && words[0] != "min"
	case 2:
		return slices.Contains([]string{"t", "ts", "epoch", "elapsed"}, words[0]) && unitOf(words[1]) != nil
	}
	return false
}

// namedTimeUnit returns the unit that the lines above the rows give to a column of
// times, or nil: in its name, in a row of units, or in a remark.
func (t *table) namedTimeUnit(column int) (*timeUnit, error) {
	var found *timeUnit
	pastHeader := false
	for _, l := range t.title {
		isHeader := slices.Equal(l.text, t.header)
		pastHeader = pastHeader || isHeader
		label := ""
		if match := remark.FindStringSubmatch(strings.ToValidUTF8(string(l.text), "?")); match != nil {
			label = match[1]
		}
		cells := t.headings(l)
		if column < len(cells) && (isHeader || !l.comment() && (pastHeader || namesTime(cells[column]))) {
			label = cells[column]
		}
		words := wordsOf(label)
		for i, word := range words {
			unit := unitOf(word)
			if unit == nil {
				continue
			}
			hasFactor := i > 0 && isDigit(words[i-1][0]) && multiple.MatchString(label)
			if hasFactor || found != nil && found != unit {
				return nil, input.Errorf("line %d: %.40q leaves the unit of the times in doubt; "+
					"name it with --time-unit, such as ms or 100ns", l.number, label)
			}
			found = unit
		}
	}
	return found, nil
}

// multiple matches a unit with a factor, such as 100ns, but not "since 1970 (ms)" or t1_ms.
var multiple = regexp.MustCompile(`(^|[^\pL\d])\d+ ?[\pL?]`)
