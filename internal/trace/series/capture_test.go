package series

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"pgregory.net/rapid"

	"mgsim/internal/base/input"
)

// frame is a packet of a capture. The files are written here from the formats'
// specifications, and not by the library that reads them.
type frame struct {
	micros, length int
	link           uint32
}

var frames = []frame{{0, 1514, 0}, {250_000, 60, 0}, {249_999, 9000, 0}, {1_500_000, 40, 0}}

var framesAsPackets = []Packet{{0, 1514}, {0.249999, 9000}, {0.25, 60}, {1.5, 40}}

const snapLength = 40

func put(b *bytes.Buffer, order binary.ByteOrder, values ...any) {
	for _, v := range values {
		_ = binary.Write(b, order, v) // into memory
	}
}

func pcapOf(order binary.ByteOrder, nanos bool, frames []frame) string {
	magic, ticks := uint32(0xa1b2c3d4), 1
	if nanos {
		magic, ticks = 0xa1b23c4d, 1000
	}
	var b bytes.Buffer
	put(&b, order, magic, []uint16{2, 4}, []uint32{0, 0, snapLength, 1})
	for _, f := range frames {
		put(&b, order, []uint32{uint32(epoch + f.micros/1e6), uint32(f.micros % 1e6 * ticks), snapLength,
			uint32(f.length)})
		b.Write(make([]byte, snapLength))
	}
	return b.String()
}

// pcapngOf has two interfaces: eth0, an Ethernet in microseconds, and tun0, raw IP in 2^−20 s.
func pcapngOf(order binary.ByteOrder, frames []frame) string {
	var b bytes.Buffer
	block := func(kind uint32, values ...any) {
		var body bytes.Buffer
		put(&body, order, values...)
		size := uint32(body.Len() + 12)
		put(&b, order, kind, size, body.Bytes(), size)
	}
	block(0x0a0d0d0a, uint32(0x1a2b3c4d), []uint16{1, 0}, int64(-1))
	block(1, []uint16{1, 0}, uint32(snapLength), []uint16{2, 4}, []byte("eth0"), uint32(0))
	block(1, []uint16{101, 0}, uint32(snapLength), []uint16{2, 4}, []byte("tun0"), []uint16{9, 1},
		[]byte{0x80 | 20, 0, 0, 0}, uint32(0))
	for _, f := range frames {
		ticks := epoch*1e6 + uint64(f.micros)
		if f.link == 1 {
			ticks = epoch<<20 + uint64(f.micros)<<20/1e6
		}
		block(6, []uint32{f.link, uint32(ticks >> 32), uint32(ticks), snapLength, uint32(f.length)},
			make([]byte, snapLength))
	}
	return b.String()
}

func samePackets(a, b []Packet) bool {
	return slices.EqualFunc(a, b, func(p, q Packet) bool { return p.Size == q.Size && math.Abs(p.Time-q.Time) < 1e-12 })
}

func TestCapturesGiveLengthsOnTheWire(t *testing.T) {
	for name, file := range map[string]string{
		"pcap":            pcapOf(binary.LittleEndian, false, frames),
		"big-endian":      pcapOf(binary.BigEndian, false, frames),
		"nanoseconds":     pcapOf(binary.LittleEndian, true, frames),
		"both":            pcapOf(binary.BigEndian, true, frames),
		"pcapng":          pcapngOf(binary.LittleEndian, frames),
		"big-endian ng":   pcapngOf(binary.BigEndian, frames),
		"joined sections": pcapngOf(binary.BigEndian, frames[:2]) + pcapngOf(binary.LittleEndian, frames[2:]),
	} {
		for _, packed := range []string{file, gzipped(t, file), zstded(t, file)} {
			s, err := Read(iotest.OneByteReader(strings.NewReader(packed)), Options{Bin: 0.5, KeepPackets: true})
			if err != nil || !samePackets(s.Packets, framesAsPackets) ||
				!slices.Equal(s.Values, []float64{10574, 0, 0, 40}) {
				t.Fatalf("%s: got %+v, %v", name, s, err)
			}
			checkSays(t, s, "4 packets of a pcap.*duration 1.5 s.*in bytes\nSorted 1 packet[^\n]*$")
		}
		wantValues(t, name, file, Options{Bin: 0.5, Count: true}, 3, 0, 0, 1)
	}
}

func TestInterfacesOfACapture(t *testing.T) {
	file := pcapngOf(binary.LittleEndian, []frame{{0, 100, 0}, {750_000, 200, 1}, {800_000, 300, 0}})
	s := follow(t, file, "(replay)", "")
	if !samePackets(s.Packets, []Packet{{0, 100}, {0.75, 200}, {0.8, 300}}) {
		t.Errorf("got %v", s.Packets)
	}
	checkSays(t, s, `2 interfaces \(eth0, tun0\).*--where interface=eth0`)
	wantValues(t, "by name", file, optionsOf(t, "--bin 1 --where interface=eth0"), 400)
	wantValues(t, "by number", file, optionsOf(t, "--bin 1 --where interface=1"), 200)
	for flags, want := range map[string]string{
		"--where interface=lo": "the capture has eth0, tun0",
		"--where port=80":      "tcpdump",
		"--column 2":           "leave out --column",
	} {
		if _, err := Read(strings.NewReader(file), optionsOf(t, flags)); !input.IsBad(err) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}

func TestCutCaptureIsUsedUpToTheCut(t *testing.T) {
	for _, write := range []func([]frame) string{
		func(f []frame) string { return pcapOf(binary.LittleEndian, false, f) },
		func(f []frame) string { return pcapngOf(binary.LittleEndian, f) },
	} {
		file := write(frames)
		for size := range len(file) {
			whole := 0
			for whole < len(frames) && len(write(frames[:whole+1])) <= size {
				whole++
			}
			s, err := Read(strings.NewReader(file[:size]), Options{Bin: 1})
			if whole == 0 {
				if !input.IsBad(err) {
					t.Errorf("%d bytes: got %v, %v", size, s, err)
				}
				continue
			}
			if err != nil || s.PacketCount != whole {
				t.Fatalf("%d bytes: got %v, %v; want %d packets", size, s, err, whole)
			}
			warned := strings.Contains(strings.Join(s.Warnings, ""), "cut short")
			if warned != (size > len(write(frames[:whole]))) {
				t.Errorf("%d bytes: warnings %q", size, s.Warnings)
			}
		}
	}
}

func TestCutCompressedCaptureIsUsedUpToTheCut(t *testing.T) {
	var many []frame
	for i := range 20_000 {
		many = append(many, frame{micros: arrival(i), length: work(i)})
	}
	file := pcapOf(binary.LittleEndian, false, many)
	for _, packed := range []string{gzipped(t, file), zstded(t, file)} {
		s := follow(t, packed[:len(packed)/2], "--bin 1", "")
		if s.PacketCount < len(many)/4 || s.Values[0] != float64(total(s.PacketCount)) {
			t.Errorf("%d packets, of %g bytes", s.PacketCount, s.Values[0])
		}
		checkSays(t, s, "cut short")
	}
}

func TestDamagedCaptureIsRefused(t *testing.T) {
	for want, bad := range map[string]frame{"packet 2 of the capture": {0, snapLength - 1, 0},
		"reordercap": {0, 60, 0}} {
		file := pcapOf(binary.LittleEndian, false, []frame{{2e6, 60, 0}, bad})
		if _, err := Read(strings.NewReader(file), Options{Bin: 1}); !input.IsBad(err) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestSorterRestoresTheOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		late := rapid.SliceOfN(rapid.IntRange(0, 50), 1, 9).Draw(t, "lateness")
		var got, want []Packet
		order := newSorter(func(batch []Packet) { got = append(got, batch...) })
		for i := range rapid.SampledFrom([]int{1, 5, 70, 70, 70, 70, 70, 70, 70, 2*window + 9}).Draw(t, "packets") {
			p := Packet{Time: float64(i - late[i%len(late)]), Size: float64(i)}
			want = append(want, p)
			if !order.add(p, 50) {
				t.Fatal("refused", p)
			}
		}
		order.finish(&Reading{}, Options{})
		slices.SortStableFunc(want, func(a, b Packet) int { return cmp.Compare(a.Time, b.Time) })
		for i := len(want) - 1; i >= 0; i-- {
			want[i].Time -= want[0].Time
		}
		if !slices.Equal(got, want) {
			t.Fatal("the packets are not in order")
		}
	})
}

func TestChosenBinsAreRound(t *testing.T) {
	for _, c := range []struct {
		packets                  int
		span, tick, widest, want float64
	}{
		{20_000, 52.8, 0, 0, 0.01}, {20_000, 52.8, 0, 0.003, 0.002}, {400, 767, 1, 0, 1}, {600, 3, 0, 0, 0.001}, {1e9,
			900, 0, 0, 5e-5},
	} {
		if got := chooseBin(c.packets, c.span, c.tick, c.widest); got != c.want {
			t.Errorf("%+v: got %g", c, got)
		}
	}
}
