package series

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/gopacket/gopacket"
	"github.com/gopacket/gopacket/pcapgo"

	"mgsim/internal/base/input"
)

// The formats of capture files.
const (
	pcap   = "pcap"
	pcapng = "pcapng"
)

// captureLateness is the time in seconds by which a packet may be out of order. A
// program that captures on several interfaces writes their packets in turns.
const captureLateness = 1

// captureKind returns the format of a capture by its first bytes, or "" for another file.
func captureKind(r *bufio.Reader) string {
	// Either byte order, with microseconds or nanoseconds.
	if begins(r, "\xd4\xc3\xb2\xa1", "\xa1\xb2\xc3\xd4", "\x4d\x3c\xb2\xa1", "\xa1\xb2\x3c\x4d") {
		return pcap
	}
	// A text may begin with the line breaks that open a pcapng file, but has no byte-order mark after them.
	head, _ := r.Peek(12) // an error comes back on the next read
	if len(head) == 12 && begins(r, "\n\r\r\n") {
		if order := string(head[8:]); order == "\x4d\x3c\x2b\x1a" || order == "\x1a\x2b\x3c\x4d" {
			return pcapng
		}
	}
	return ""
}

// capture reads the packets of a capture file.
type capture struct {
	classic *pcapgo.Reader   // nil for pcapng
	ng      *pcapgo.NgReader // nil for pcap
	wanted  string           // the name or number of the one interface to read; "" for all
	links   []link           // the interfaces of the file's present section, as far as packets have come from them
	names   []string         // of the interfaces whose packets were read
	others  []string         // and of the rest
	dropped map[int]uint64   // by the capturing program, for each interface, as the file tells
}

// link is an interface of a pcapng file.
type link struct {
	known, wanted bool
	// stretch corrects the fractions of a second. For a clock that counts 2^−n s, pcapgo
	// rounds the nanoseconds of a tick down to a whole number.
	stretch float64
}

// readCapture hands a capture's packets to the receiver, each with its length on the wire.
func readCapture(r *bufio.Reader, kind string, options Options, receiver Receiver) (*Series, error) {
	c, err := openCapture(r, kind, options)
	if err != nil {
		return nil, err
	}
	reading := Reading{TimeUnit: "seconds, by the capture's timestamps", Work: oneByte.over(0)}
	work := "by their lengths on the wire"
	if options.Count {
		reading.Work, work = options.countedUnit(), "counted"
	}
	take, err := receiver(reading.Work)
	if err != nil {
		return nil, err
	}
	order := newSorter(take)
	count, err := c.readAll(order, options.Count, &reading)
	if err != nil {
		return nil, err
	}
	if count == 0 {
		return nil, c.errNoPackets()
	}
	order.finish(&reading, options)
	c.warn(&reading)
	reading.Origin = fmt.Sprintf("%s of a %s capture, %s", plural(count, "packet"), kind, work)
	if c.wanted != "" {
		reading.Origin += ", where interface=" + c.wanted
	}
	return &Series{Reading: reading}, nil
}

// readAll passes the packets to the sorter, with the size 1 if they are counted, and returns their number.
func (c *capture) readAll(order *sorter, counted bool, reading *Reading) (count int, err error) {
	var origin instant
	for number := 1; ; number++ {
		now, size, err := c.next()
		switch {
		case err == nil:
		case errors.Is(err, errOtherInterface):
			continue
		case errors.Is(err, io.ErrUnexpectedEOF):
			reading.warn("The capture is cut short after packet %d, and was used up to the cut.", number-1)
			return count, nil
		case errors.Is(err, io.EOF):
			return count, nil
		default:
			return 0, input.Errorf("packet %d of the capture: %w", number, err)
		}
		if count == 0 {
			origin = now
		}
		count++
		if counted {
			size = 1
		}
		p := Packet{Time: now.since(origin), Size: size}
		if !order.add(p, captureLateness) {
			return 0, input.Errorf("packet %d is %.6g s before an earlier one; "+
				"if the file joins captures of one period, "+
				"sort it with Wireshark's reordercap; if the clock was set back here, read each part alone",
				number, order.latest-p.Time)
		}
	}
}

func openCapture(r *bufio.Reader, kind string, o Options) (*capture, error) {
	if o.Column != "" || o.Time != "" || o.TimeUnit != "" || o.WorkUnit != "" && !o.Count || o.Counter ||
		o.Rows != "" && o.Rows != Packets {
		return nil, input.Errorf("this is a packet capture, which tells its own times and lengths; " +
			"leave out --column, --time, --time-unit, --work-unit, --counter and --rows")
	}
	c := &capture{dropped: map[int]uint64{}}
	for _, condition := range o.Where {
		name, value, _ := strings.Cut(condition, "=")
		if kind != pcapng || name != "interface" || value == "" || c.wanted != "" {
			return nil, input.Errorf("--where %s: of a capture, only one interface of a pcapng file can be chosen, "+
				"as in interface=eth0; for other filters use `tcpdump -r FILE -w - FILTER`, "+
				"and read - from its output", condition)
		}
		c.wanted = value
	}
	var err error
	if kind == pcap {
		c.classic, err = pcapgo.NewReader(r)
	} else {
		c.ng, err = pcapgo.NewNgReader(r, pcapgo.NgReaderOptions{
			WantMixedLinkType:  true, // or else the packets of other kinds of link are dropped in silence
			SectionEndCallback: func([]pcapgo.NgInterface, pcapgo.NgSectionInfo) { c.links = nil },
			StatisticsCallback: func(index int, statistics pcapgo.NgInterfaceStatistics) {
				if statistics.PacketsDropped != pcapgo.NgNoValue64 {
					c.dropped[index] = statistics.PacketsDropped
				}
			},
		})
	}
	if err != nil {
		return nil, input.Errorf("cannot read the header of the %s capture (%w); is it a whole, undamaged file?",
			kind, err)
	}
	return c, nil
}

var errOtherInterface = errors.New("the packet is of another interface")

// next returns a packet's time and its length on the wire. The error is io.EOF at the
// end of the file, and io.ErrUnexpectedEOF at a cut.
func (c *capture) next() (now instant, size float64, err error) {
	var info gopacket.CaptureInfo
	if c.ng == nil {
		_, info, err = c.classic.ZeroCopyReadPacketData()
	} else {
		_, info, _, err = c.ng.ZeroCopyReadPacketDataWithOptions() // the call without them only wraps this one
	}
	switch {
	case err == nil:
	case errors.Is(err, io.EOF) && info.CaptureLength > 0: // the cut is just behind the packet's header
		return instant{}, 0, io.ErrUnexpectedEOF
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return instant{}, 0, err
	default:
		return instant{}, 0, fmt.Errorf("%w; the file is damaged here", err)
	}
	now = instantOf(info.Timestamp)
	if c.ng == nil {
		return now, float64(info.Length), nil
	}
	l, err := c.link(info.InterfaceIndex)
	switch {
	case err != nil:
		return instant{}, 0, err
	case !l.wanted:
		return instant{}, 0, errOtherInterface
	case info.Timestamp.IsZero():
		return instant{}, 0, errors.New("it has no timestamp")
	case info.CaptureLength > info.Length:
		return instant{}, 0, errors.New("more of it was captured than was on the wire; the file is damaged here")
	}
	now.fraction *= l.stretch
	return now, float64(info.Length), nil
}

// link returns the interface of a pcapng file that has this index.
func (c *capture) link(index int) (link, error) {
	for len(c.links) <= index {
		c.links = append(c.links, link{})
	}
	if c.links[index].known {
		return c.links[index], nil
	}
	description, err := c.ng.Interface(index)
	if err != nil {
		return link{}, err
	}
	l := link{known: true, stretch: 1}
	if resolution := description.TimestampResolution; resolution.Binary() {
		ticks := int64(1) << resolution.Exponent() // a second
		if ticks <= 0 || ticks > 1e9 {
			return link{}, fmt.Errorf("its clock counts 2^-%d s, which cannot be read exactly; "+
				"convert the file with `editcap -F nsecpcap`", resolution.Exponent())
		}
		l.stretch = 1e9 / float64(ticks) / float64(1e9/ticks)
	}
	name := description.Name
	if name == "" {
		name = strconv.Itoa(index)
	}
	l.wanted = c.wanted == "" || c.wanted == name || c.wanted == strconv.Itoa(index)
	if l.wanted {
		c.names = addOnce(c.names, name)
	} else {
		c.others = addOnce(c.others, name)
	}
	c.links[index] = l
	return l, nil
}

func addOnce(names []string, name string) []string {
	if slices.Contains(names, name) {
		return names
	}
	return append(names, name)
}

func (c *capture) errNoPackets() error {
	if len(c.others) > 0 {
		return input.Errorf("--where: no packet is of interface %s; the capture has %s", c.wanted, list(c.others))
	}
	return input.Errorf("the capture holds no whole packet")
}

// warn adds what the file says of its interfaces.
func (c *capture) warn(r *Reading) {
	if len(c.names) > 1 {
		r.warn("The packets of %d interfaces (%s) were taken together. For one link, give --where interface=%s.",
			len(c.names), list(c.names), c.names[0])
	}
	var dropped uint64
	for _, packets := range c.dropped {
		dropped += packets
	}
	if dropped > 0 {
		r.warn("The capturing program dropped %d packets, so the link carried more than the file shows.", dropped)
	}
}
