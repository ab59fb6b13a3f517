package series

import (
	"regexp"
	"slices"
	"strings"

	"mgsim/internal/base/input"
)

// unit is one of time, worth seconds/parts; a division keeps 1/1000 exact.
type unit struct {
	name           string
	seconds, parts float64
	spellings      *regexp.Regexp
}

func spelt(pattern string) *regexp.Regexp {
	return regexp.MustCompile(`^(time|timestamp|epoch)?(` + pattern + `)$`)
}

// units begins with the one that holds where none is named. A ? stands for the µ of a code page.
var units = []unit{
	{"seconds", 1, 1, regexp.MustCompile(`^(s|(time|timestamp|epoch)?(secs?|seconds?))$`)},
	{"milliseconds", 1, 1e3, spelt(`ms|msecs?|millis|millisecs?|milliseconds?`)},
	{"microseconds", 1, 1e6, spelt(`[uµμ?](s|secs?)|micros|microsecs?|microseconds?`)},
	{"nanoseconds", 1, 1e9, spelt(`ns|nsecs?|nanos|nanosecs?|nanoseconds?`)},
	{"picoseconds", 1, 1e12, spelt(`ps|psecs?|picoseconds?`)},
	{"minutes", 60, 1, spelt(`mins?|minutes?`)},
	{"hours", 3600, 1, spelt(`h|hrs?|hours?`)},
	{"days", 86400, 1, spelt(`days`)},
}

func (u *unit) inSeconds(v float64) float64 { return v * u.seconds / u.parts }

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

func unitOf(word string) *unit {
	if i := slices.IndexFunc(units, func(u unit) bool { return u.spellings.MatchString(word) }); i >= 0 {
		return &units[i]
	}
	return nil
}

var timeName = regexp.MustCompile(`(?i)time|date|^(t|ts|secs?|seconds)$`)

// namesTime reports whether a column's name is like time, t_ms or ms.
func namesTime(name string) bool {
	words := wordsOf(name)
	switch len(words) {
	case 1: // s, h and min may stand for much else
		return timeName.MatchString(name) || unitOf(words[0]) != nil && len(words[0]) > 1 && words[0] != "min"
	case 2:
		return timeName.MatchString(name) || slices.Contains([]string{"t", "ts", "epoch", "elapsed"}, words[0]) && unitOf(words[1]) != nil
	}
	return timeName.MatchString(name)
}

// timeUnit returns the unit that the lines above the rows give to a column of
// numbers, or nil: in its name, in a row of units, or in a remark.
func (t *table) timeUnit(above []line, column int) (*unit, error) {
	if !most(t.columns[column], isNumber) {
		return nil, nil
	}
	var found *unit
	below := false // the header
	for _, l := range above {
		text := strings.ToValidUTF8(string(l.text), "?")
		cells, label := t.headings(l), ""
		below = below || slices.Equal(l.text, t.header)
		if column < len(cells) && (slices.Equal(l.text, t.header) || !l.comment() && (below || namesTime(cells[column]))) {
			label = cells[column]
		} else if m := remark.FindStringSubmatch(text); m != nil {
			label = m[1]
		}
		words := wordsOf(label)
		for i, w := range words {
			u := unitOf(w)
			if u == nil {
				continue
			}
			if found != nil && found != u || i > 0 && words[i-1][0] <= '9' && multiple.MatchString(label) {
				return nil, input.Errorf("line %d: %.40q leaves the unit of the times in doubt; name one plain unit, as in time_s or time_ms", l.number, label)
			}
			found = u
		}
	}
	return found, nil
}

// multiple matches a unit with a factor, such as 100ns, but not "since 1970 (ms)" or t1_ms.
var multiple = regexp.MustCompile(`(^|[^\pL\d])\d+ ?[\pL?]`)
