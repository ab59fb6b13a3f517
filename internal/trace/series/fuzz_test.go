package series

import (
	"encoding/binary"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"mgsim/internal/base/input"
)

// checkReads holds a reading to what is true of every one: an error is marked as bad
// input, amounts are finite and not negative, and packets are in order.
func checkReads(t *testing.T, text string, options Options) {
	s, err := Read(strings.NewReader(text), options)
	if err != nil {
		if !input.IsBad(err) {
			t.Errorf("not marked as bad input: %v", err)
		}
		return
	}
	noAmount := func(v float64) bool { return !(v >= 0) || math.IsInf(v, 0) }
	if slices.ContainsFunc(s.Values, noAmount) || noAmount(s.Duration) || noAmount(s.Interval) {
		t.Errorf("read %v as %+v", s.Values, s.Reading)
	}
	last := 0.0
	for _, p := range s.Packets {
		if !(p.Time >= last) || noAmount(p.Size) {
			t.Fatalf("read %v", s.Packets)
		}
		last = p.Time
	}
}

func FuzzRead(f *testing.F) {
	f.Add("4\n0.5\n1,250\n", "", 0.0)
	f.Add("Title 1\ntime;Bytes\n0,5;\"1.500\"\n1,5;7\n", "bytes", 0.5)
	f.Add("# t len\n10:00:01.5 60\n10:00:02 70\n", "2", 0.1)
	f.Add(gzipped(f, "a,b\n1,2\n"), "a", 0.0)
	f.Add(zstded(f, "1\n2\n"), "", 1.0)
	f.Fuzz(func(t *testing.T, text, column string, bin float64) {
		checkReads(t, text, Options{Column: column, Bin: bin})
	})
}

// FuzzFormats begins from the first lines of each published shape, under all mixtures of flags.
func FuzzFormats(f *testing.F) {
	flags := []string{
		"(replay)", "--bin 60", "--bin 0.01", "--counter", "--count", "--column 2", "--time 1", "--time none",
		"--time-unit ms", "--rows flows", "--rows intervals", "--skip-gaps", "--where 1=eth0",
	}
	files, err := os.ReadDir("testdata")
	if err != nil {
		f.Fatal(err)
	}
	for n, file := range files {
		if file.IsDir() {
			continue
		}
		const enough = 14 // lines, to show a shape
		text := strings.Join(strings.SplitAfter(testFile(f, file.Name()), "\n")[:enough], "")
		f.Add(text, uint16(1))
		f.Add(text, uint16(1<<(n%len(flags))))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint16) {
		chosen := ""
		for i, flag := range flags {
			if choice>>i&1 == 1 {
				chosen += flag + " "
			}
		}
		checkReads(t, text, optionsOf(t, chosen))
	})
}

func FuzzCapture(f *testing.F) {
	f.Add(pcapOf(binary.LittleEndian, false, frames))
	f.Add(pcapOf(binary.BigEndian, true, frames))
	f.Add(pcapngOf(binary.LittleEndian, append(frames, frame{micros: 2e6, length: 60, link: 1})))
	f.Add(gzipped(f, pcapngOf(binary.BigEndian, frames)))
	f.Fuzz(func(t *testing.T, file string) { checkReads(t, file, Options{KeepPackets: true}) })
}
