package series

import (
	"regexp"
	"slices"
	"strings"
)

// workUnit is a unit in which a file gives traffic, such as kB/s.
type workUnit struct {
	name      string // Byte, Bit or OnePacket; "" for a bare number
	size      float64
	perSecond bool
}

var (
	bareNumber = workUnit{size: 1}
	oneByte    = workUnit{name: Byte, size: 1}
)

// over returns the unit of the work in a row of that many seconds; 0 if that is not known.
func (u workUnit) over(seconds float64) Work {
	switch {
	case u.name == "" || u.perSecond && seconds == 0:
		return Work{}
	case u.perSecond:
		return Work{Name: u.name, Size: u.size * seconds}
	}
	return Work{Name: u.name, Size: u.size}
}

// in returns what one of this unit is in another, if the two measure the same thing.
func (u workUnit) in(other workUnit) (factor float64, ok bool) {
	factor = u.size / other.size
	switch {
	case u.perSecond != other.perSecond:
		return 0, false
	case u.name == Byte && other.name == Bit:
		return factor * 8, true
	case u.name == Bit && other.name == Byte:
		return factor / 8, true
	}
	return factor, u.name == other.name
}

var (
	unitText = regexp.MustCompile(
		`^(m|[kKMGT]i?)?(B|b|p|(?i:bytes?|octets?|bits?|packets?|pkts?))?(ps|/s|/sec)?$`)
	prefixes = map[string]float64{
		"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12, "kilo": 1e3, "mega": 1e6, "giga": 1e9,
		"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
	}
)

// parseWorkUnit reads a unit such as B, kB/s, Mbps, packets, or the bare K of 1.2 K.
func parseWorkUnit(text string) (workUnit, bool) {
	match := unitText.FindStringSubmatch(text)
	if match == nil {
		return workUnit{}, false
	}
	prefix, base, rate := match[1], match[2], match[3]
	if base == "" && (prefix == "" || prefix == "m" || rate != "") {
		return workUnit{}, false
	}
	unit := workUnit{name: baseName(base), size: prefixes[strings.ToLower(prefix)], perSecond: rate != ""}
	if prefix == "m" { // dashboards write a nearly idle link in mB/s
		unit.size = 1e-3
	}
	return unit, true
}

// baseName returns the unit of work that a word such as octets, b or pkts names.
func baseName(word string) string {
	switch lower := strings.ToLower(word); {
	case word == "":
		return ""
	case word == "B" || strings.HasPrefix(lower, "byt") || strings.HasPrefix(lower, "octet"):
		return Byte
	case strings.HasPrefix(lower, "b"):
		return Bit
	}
	return OnePacket
}

// statedWorkUnit returns the unit that the flag, the format, a row of units or the
// column's name gives to a column of bare numbers.
func (t *table) statedWorkUnit(column int) workUnit {
	if unit, ok := t.options.workUnit(); ok {
		return unit
	}
	if t.format != nil && (t.format.value == "" || t.format.value == t.name(column)) {
		return t.format.unit
	}
	for _, l := range slices.Backward(t.title) {
		if slices.Equal(l.text, t.header) {
			break
		}
		if cells := t.headings(l); column < len(cells) {
			if unit, _ := parseWorkUnit(strings.Trim(cells[column], "()[]")); unit.name != "" {
				return unit
			}
		}
	}
	return workUnitInName(t.name(column))
}

var (
	// unitSymbol matches a unit in which the case of a letter matters, as in rxkB/s or "size [B]".
	unitSymbol = regexp.MustCompile(
		`(?:^|[^\pL]|[rt]x)([kKMGT]i?[Bb](?:ps|/s|/sec)?|[Bb](?:ps|/s|/sec))(?:$|[^\pL])|[(\[]([Bb])[)\]]`)
	// unitWord matches one that is spelt out, as in ifInOctets, ibyt or rate_mbps, once that is cut into words.
	unitWord = regexp.MustCompile(
		`^(?:[rt]x|(?:if)?(?:hc)?(?:in|out)|tot|[ios])?(kilo|mega|giga|[kmg]i?)?` +
			`(bytes?|byt|octets?|bits?|bps|packets?|pkts?|pps)$`)
	perSecond = regexp.MustCompile(`(?i)(/ ?|per[ _]?|_)s(ec|econd)?($|[^\pL])|[bp]ps($|[^\pL])`)
	// otherRate matches a name that says that the amounts are rates or ratios, but not of what.
	otherRate = regexp.MustCompile(`(?i)(^|[^\pL])per($|[^\pL])|/|rate|throughput|bandwidth|speed`)
)

// workUnitInName returns the unit that a column's name gives beyond doubt, or bareNumber.
func workUnitInName(name string) workUnit {
	unit := bareNumber
	for _, word := range wordsOf(name) {
		// In packet_bytes, the bytes are the unit.
		if match := unitWord.FindStringSubmatch(word); match != nil && (unit.name == "" || unit.name == OnePacket) {
			unit = workUnit{name: baseName(match[2]), size: prefixes[match[1]]}
		}
	}
	if match := unitSymbol.FindStringSubmatch(name); match != nil {
		unit, _ = parseWorkUnit(match[1] + match[2])
	}
	unit.perSecond = perSecond.MatchString(name)
	sizeOfPacket := unit.name == OnePacket && packetSizeName.MatchString(name)
	if unit.name == "" || sizeOfPacket || multiple.MatchString(name) || !unit.perSecond && otherRate.MatchString(name) {
		return bareNumber
	}
	return unit
}
