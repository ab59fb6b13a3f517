package units

import (
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"mgsim/internal/base/input"
)

var anyDimension = []Dimension{Time, Work, Rate, Frequency}

func system(t testing.TB, time, work, packet string) System {
	t.Helper()
	s, err := New(time, work, packet)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestValuesInBytesAndSlotsOf10ms(t *testing.T) {
	s := system(t, "10ms", "byte", "500B")
	for dimension, values := range map[Dimension]map[string]float64{
		Number: {"1e3": 1000, "1_000": 1000},
		Time:   {"50ms": 5, "50 MS": 5, "1h": 360_000, "2min": 12_000, "1e3us": 0.1, "5µs": 5e-4, "1d": 8_640_000},
		Work: {
			"64kB": 64_000, "64KiB": 65_536, "1MiB": 1 << 20, "2MB": 2e6, "2Mb": 250_000, "8 bits": 1, "3 bytes": 3,
			"8Kbit": 1000, "3 packets": 1500, "1.5GB": 1.5e9,
		},
		Rate: {
			"10Mbit/s": 12_500, "10Mbps": 12_500, "10Mb/s": 12_500, "10 mbit / s": 12_500, "10MB/s": 1e5, "10MBps": 1e5,
			"64kbps": 80, "64Kbps": 80, "1Gbps": 1.25e6, "2kpps": 10_000, "200 packets/s": 1000, "6kB/min": 1,
		},
		Frequency: {"200/s": 2, "200 Hz": 2, "3/ms": 30},
	} {
		for text, want := range values {
			got, gotDimension, err := s.Read("key", text, anyDimension...)
			if err != nil || got != want || gotDimension != dimension {
				t.Errorf("%q is %v, %v (%v); want %v, %v", text, got, gotDimension, err, want, dimension)
			}
		}
	}
}

func TestWhatCannotBeReadSaysWhy(t *testing.T) {
	bytes := system(t, "10ms", "byte", "")
	for _, c := range []struct {
		System
		text, want string
	}{
		{bytes, "10mbps", "may be bits or bytes"},
		{bytes, "10MBPS", "may be bits or bytes"},
		{bytes, "10gb", "may be bits or bytes"},
		{bytes, "64KB", "may be 1000 or 1024 bytes"},
		{bytes, "5m", "minutes or milliseconds"},
		{bytes, "10M", `unknown unit "M"`},
		{bytes, "10Mbit/week", "unknown unit of time"},
		{bytes, "1,5Mbit/s", "has a comma"},
		{bytes, "1 500 B", "is not a number"},
		{bytes, "ms", "is not a number"},
		{bytes, "1e308TB", "too large"},
		{bytes, "200/s", "is a number per time (such as 200/s); give a plain number or a time"},
		{bytes, "40 packets", `the size of a packet, as packet = "1500B", since work is "byte"`},
		{system(t, "1s", "packet", ""), "1Mbps", `since work is "packet"`},
		{system(t, "", "bit", ""), "1Mbps", "the length of a slot"},
		{System{}, "1kB", "under [units], give the unit of work"},
	} {
		_, _, err := c.Read("key", c.text, Time, Work, Rate)
		if !input.IsBad(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v, want bad input with %q", c.text, err, c.want)
		}
	}
	for _, words := range [][3]string{
		{"10", "", ""}, {"0s", "", ""}, {"1B", "", ""}, {"", "Mbps", ""}, {"", "bit", "packet"}, {"", "", "1500B"},
	} {
		if _, err := New(words[0], words[1], words[2]); !input.IsBad(err) {
			t.Errorf("%q: got %v", words, err)
		}
	}
}

func TestFormat(t *testing.T) {
	bytes, packets := system(t, "10ms", "300B", ""), system(t, "ms", "packet", "")
	for want, got := range map[string]string{
		"9.84 Mbit/s": bytes.FormatRate(41), "1 MB": bytes.FormatWork(3333.33), "50 ms": bytes.FormatTime(5),
		"0 s": bytes.FormatTime(0), "2.5 kpps": packets.FormatRate(2.5), "40 packets": packets.FormatWork(40),
		"12.35": System{}.FormatRate(12.346),
	} {
		if got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
	rate, _ := bytes.BitsPerSecond(41)
	amount, _ := bytes.Bytes(2)
	if _, known := packets.BitsPerSecond(1); known || rate != 9.84e6 || amount != 600 {
		t.Errorf("%v bit/s and %v bytes; known for packets: %v", rate, amount, known)
	}
}

func TestFormattedValuesReadBack(t *testing.T) {
	systems := []System{{}, system(t, "10ms", "byte", ""), system(t, "5min", "packet", ""),
		system(t, "ns", "packet", "1kB")}
	rapid.Check(t, func(t *rapid.T) {
		s := rapid.SampledFrom(systems).Draw(t, "system")
		x := math.Pow(10, rapid.Float64Range(-15, 15).Draw(t, "exponent"))
		for dimension, text := range map[Dimension]string{Time: s.FormatTime(x), Work: s.FormatWork(x),
			Rate: s.FormatRate(x)} {
			got, _, err := s.Read("key", text, dimension)
			if err != nil || math.Abs(got/x-1) > 5.01e-4 { // half of the fourth digit
				t.Fatalf("%v was written as %q and read as %v, %v", x, text, got, err)
			}
		}
	})
}
