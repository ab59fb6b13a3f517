package units

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// quantity is a value in seconds and in bits or packets.
type quantity struct {
	value     float64
	dimension Dimension
	inPackets bool
}

// written splits a text into a number, which may be absent, and a unit.
var written = regexp.MustCompile(`^([-+]?[\d_]*\.?[\d_]*(?:[eE][-+]?\d+)?)\s*(.*)$`)

// parse reads a number with a unit. If the number is optional, "byte" is one byte.
func parse(text string, numberOptional bool) (quantity, error) {
	parts := written.FindStringSubmatch(strings.TrimSpace(text))
	if parts == nil {
		return quantity{}, errNoNumber
	}
	digits, unit := strings.ReplaceAll(parts[1], "_", ""), parts[2]
	if digits == "" && numberOptional {
		digits = "1"
	}
	number, err := strconv.ParseFloat(digits, 64)
	switch {
	case err != nil, strings.ContainsAny(unit, "0123456789") && !strings.HasPrefix(unit, ","):
		return quantity{}, errNoNumber
	case strings.HasPrefix(unit, ","):
		return quantity{}, errors.New("has a comma, which may mark decimals or thousands; write 1.5 or 1500")
	case unit == "":
		return quantity{value: number, dimension: Number}, nil
	}
	q, err := parseUnit(strings.Join(strings.Fields(unit), ""))
	q.value *= number
	return q, err
}

var errNoNumber = errors.New("is not a number; write it like 0.5, 2.5e9 or 1_000_000, or with a unit like 50ms")

// parseUnit returns one of a unit.
func parseUnit(unit string) (quantity, error) {
	lower := strings.ToLower(unit)
	work, time, divided := strings.Cut(unit, "/")
	switch {
	case lower == "hz":
		return quantity{value: 1, dimension: Frequency}, nil
	case secondsIn[lower] > 0:
		return quantity{value: secondsIn[lower], dimension: Time}, nil
	case unit == "m":
		return quantity{}, errors.New("may be minutes or milliseconds; write min or ms")
	case strings.HasSuffix(lower, "ps") && !divided && len(unit) > len("ps"): // bps, pps
		work, time = unit[:len(unit)-len("ps")], "s"
		if strings.HasSuffix(unit, "BPS") {
			return quantity{}, errBitsOrBytes
		}
	case !divided:
		return parseWork(unit)
	}
	seconds := secondsIn[strings.ToLower(time)]
	if seconds == 0 {
		return quantity{}, fmt.Errorf("has the unknown unit of time %q; use ns, us, ms, s, min, h or d", time)
	}
	if work == "" {
		return quantity{value: 1 / seconds, dimension: Frequency}, nil
	}
	q, err := parseWork(work)
	return quantity{value: q.value / seconds, dimension: Rate, inPackets: q.inPackets}, err
}

var secondsIn = map[string]float64{
	"ns": 1e-9, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, // the micro sign, and the Greek letter
	"usec": 1e-6, "ms": 1e-3, "msec": 1e-3,
	"s": 1, "sec": 1, "second": 1, "seconds": 1,
	"min": 60, "minute": 60, "minutes": 60,
	"h": 3600, "hour": 3600, "hours": 3600,
	"d": 86400, "day": 86400, "days": 86400,
}

var prefixes = map[string]float64{
	"": 1, "k": 1e3, "m": 1e6, "g": 1e9, "t": 1e12,
	"ki": 1 << 10, "mi": 1 << 20, "gi": 1 << 30, "ti": 1 << 40,
}

// workUnit splits a unit of work into its prefix and its base.
var workUnit = regexp.MustCompile(`^(?i)([kmgt]i?)?(bits?|bytes?|b|packets?|pkts?|p)$`)

var errBitsOrBytes = errors.New("may be bits or bytes; write Mbit or Mb for bits and MB for bytes, " +
	"and likewise with k and G")

const bitsInByte = 8

func parseWork(unit string) (quantity, error) {
	parts := workUnit.FindStringSubmatch(unit)
	if parts == nil {
		return quantity{}, fmt.Errorf("has the unknown unit %q; use one like ms, kB, KiB, packets, Mbit/s, MB/s or pps",
			unit)
	}
	prefix, base := parts[1], parts[2]
	q := quantity{value: prefixes[strings.ToLower(prefix)], dimension: Work}
	lower := strings.ToLower(base)
	switch {
	case lower[0] == 'p':
		q.inPackets = true
	case base == "b" && prefix != "k" && prefix != "" && prefix == strings.ToLower(prefix):
		// Who writes mb does not mark bytes by a capital, and Linux's tc reads mbps as bytes.
		return quantity{}, errBitsOrBytes
	case base == "B" || strings.HasPrefix(lower, "byte"):
		if prefix == "K" {
			return quantity{}, errors.New("may be 1000 or 1024 bytes; write kB or KiB")
		}
		q.value *= bitsInByte
	}
	return q, nil
}
