package input

import (
	"math"
	"strconv"
	"strings"
)

// Number parses a finite number as people write it: 0.5, 2.5e9, 1_000_000.
func Number(key, text string) (float64, error) {
	v, err := strconv.ParseFloat(strings.ReplaceAll(strings.TrimSpace(text), "_", ""), 64)
	if err != nil || math.IsNaN(v) || math.IsInf(v, 0) {
		return 0, Errorf("%s: %q is not a number; write it like 0.5, 2.5e9 or 1_000_000", key, text)
	}
	return v, nil
}

// Whole refuses a key's value unless it is a whole number in [lo, hi].
func Whole(key string, value, lo, hi float64) error {
	if value != math.Floor(value) {
		return Errorf("%s = %v is not a whole number; round it", key, value)
	}
	return Within(key, value, lo, hi)
}

// Share parses a number between 0 and 1, written as 0.05 or as 5%.
func Share(key, text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	v, err := Number(key, digits)
	if percent {
		v /= 100
	}
	if err != nil || v <= 0 || v >= 1 {
		return 0, Errorf("%s: %q is not a share between 0 and 1; write it like 5%% or 0.05", key, text)
	}
	return v, nil
}

// Significant rounds x to the given number of significant decimal digits.
func Significant(x float64, digits int) float64 {
	rounded, err := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	if err != nil {
		return x // rounded up beyond the range of float64
	}
	return rounded
}

// Parameters that are scales lie within these bounds, so that their squares and
// products stay far from overflow.
const (
	Tiny = 1e-15
	Huge = 1e15
)

// Tidy rounds to 14 significant digits, which removes the noise of a short
// calculation: 2.8 − 1 becomes 1.8.
func Tidy(x float64) float64 { return Significant(x, 14) }

// NeverHazard is −ln of a probability that limits take as 0, since no run meets it: e^−70 is 4·10^−31.
const NeverHazard = 70
