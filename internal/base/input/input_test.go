package input

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"pgregory.net/rapid"
)

func TestBadInputSurvivesWrapping(t *testing.T) {
	err := fmt.Errorf("a.toml: %w", Errorf("cannot open: %w", fs.ErrNotExist))
	if !IsBad(err) || !errors.Is(err, fs.ErrNotExist) || IsBad(fs.ErrNotExist) || IsBad(nil) {
		t.Errorf("IsBad or Unwrap is wrong for %v", err)
	}
}

func TestNumber(t *testing.T) {
	for text, want := range map[string]float64{"1e9": 1e9, "2.5E9": 2.5e9, "1_000_000": 1e6, ".5": 0.5, "-3": -3} {
		if got, err := Number("key", text); got != want || err != nil {
			t.Errorf("Number(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
	for _, text := range []string{"", "nan", "inf", "1e999", "1,000", "10k", "1 000", "_"} {
		if _, err := Number("key", text); !IsBad(err) || !strings.HasPrefix(err.Error(), "key") {
			t.Errorf("Number(%q) gave %v; want a refusal by key", text, err)
		}
	}
}

func TestShare(t *testing.T) {
	for text, want := range map[string]float64{"5%": 0.05, "0.05": 0.05, "50 %": 0.5, "5": 0, "0": 0, "100%": 0,
		"%": 0} {
		if got, err := Share("--until", text); got != want || IsBad(err) != (want == 0) {
			t.Errorf("Share(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestRanges(t *testing.T) {
	for _, c := range []struct {
		value         float64
		within, whole bool
	}{{1, true, true}, {10, true, true}, {1.5, true, false}, {0, false, false}, {1e30, false, false},
		{math.NaN(), false, false}} {
		if within, whole := Within("k", c.value, 1, 10), Whole("k", c.value, 1, 10); IsBad(within) == c.within ||
			IsBad(whole) == c.whole {
			t.Errorf("%v: Within gave %v, and Whole %v", c.value, within, whole)
		}
	}
}

func TestSignificant(t *testing.T) {
	for x, want := range map[float64]float64{1234.5: 1230, 0.0009996: 0.001, 0: 0, math.MaxFloat64: math.MaxFloat64} {
		if got := Significant(x, 3); got != want {
			t.Errorf("Significant(%v, 3) = %v, want %v", x, got, want)
		}
	}
}

func TestHint(t *testing.T) {
	known := []string{"capacity", "buffer", "arrival_rate", "on", "Bytes In"}
	for word, want := range map[string]string{
		"capcity": "capacity", "BUFFER": "buffer", "bufefr": "buffer", "arrival": "arrival_rate", "byt": "Bytes In",
		"xy": "", "": "", "horizon": "", strings.Repeat("a", 1e6): "",
	} {
		if got := Nearest(word, known); got != want {
			t.Errorf("Nearest(%.20q) = %q, want %q", word, got, want)
		}
	}
	if got := Hint("bufer", known) + Hint("zzz",
		known[:2]); got != `; did you mean "buffer"?; use one of capacity, buffer` {
		t.Errorf("the hints are %s", got)
	}
}

func TestOneSlipIsOneStep(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		word := rapid.StringMatching(`[a-m]{2,12}`).Draw(t, "word")
		i := rapid.IntRange(0, len(word)-2).Draw(t, "place")
		for _, slip := range []string{word[:i] + word[i+1:], word[:i] + "z" + word[i:], word[:i] + "z" + word[i+1:]} {
			if d := distance(word, slip); d != 1 {
				t.Fatalf("distance(%q, %q) = %d", word, slip, d)
			}
		}
		if swapped := word[:i] + word[i+1:i+2] + word[i:i+1] + word[i+2:]; distance(word, swapped) > 1 {
			t.Fatalf("a swap in %q counts twice", word)
		}
	})
}

func TestTextInEveryEncoding(t *testing.T) {
	const want = "# café 交通\n1,5\n"
	for name, e := range map[string]encoding.Encoding{
		"UTF-8":             encoding.Nop,
		"UTF-8 with mark":   unicode.UTF8BOM,
		"UTF-16LE":          unicode.UTF16(unicode.LittleEndian, unicode.UseBOM),
		"UTF-16BE":          unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
		"UTF-16LE, no mark": unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		"UTF-16BE, no mark": unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		"UTF-32LE":          utf32.UTF32(utf32.LittleEndian, utf32.UseBOM),
		"UTF-32BE":          utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		saved, err := e.NewEncoder().String(want)
		if err != nil {
			t.Fatal(err)
		}
		if got, err := io.ReadAll(Text(iotest.OneByteReader(strings.NewReader(saved)))); string(got) != want ||
			err != nil {
			t.Errorf("%s: read %q, %v", name, got, err)
		}
	}
}

// flaky fails once, and then looks like a file that has ended.
type flaky struct{ failed bool }

func (f *flaky) Read([]byte) (int, error) {
	if f.failed {
		return 0, io.EOF
	}
	f.failed = true
	return 0, fs.ErrPermission
}

func TestTextKeepsAnEarlyError(t *testing.T) {
	for _, start := range []string{"", "1", "\xef\xbb\xbf1"} {
		if _, err := io.ReadAll(Text(io.MultiReader(strings.NewReader(start), &flaky{}))); !errors.Is(err,
			fs.ErrPermission) {
			t.Errorf("after %q the error is %v", start, err)
		}
	}
}
