package series

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"mgsim/internal/base/input"
)

// optionsOf reads flags as the commands do.
func optionsOf(t testing.TB, flags string) Options {
	t.Helper()
	var o Options
	texts := map[string]*string{
		"--column": &o.Column, "--time": &o.Time, "--time-unit": &o.TimeUnit,
		"--work-unit": &o.WorkUnit, "--rows": &o.Rows,
	}
	switches := map[string]*bool{
		"--counter": &o.Counter, "--counter=false": &o.NoCounter, "--count": &o.Count, "--skip-gaps": &o.SkipGaps,
		"(replay)": &o.KeepPackets,
	}
	for words := strings.Fields(flags); len(words) > 0; words = words[1:] {
		flag := words[0]
		if switches[flag] != nil {
			*switches[flag] = true
			continue
		}
		words = words[1:]
		switch {
		case texts[flag] != nil:
			*texts[flag] = words[0]
		case flag == "--where":
			o.Where = append(o.Where, words[0])
		case flag == "--bin":
			o.Bin, _ = strconv.ParseFloat(words[0], 64)
		default:
			t.Fatal("unknown flag", flag)
		}
	}
	return o
}

// follow reads a text with the flags. If there is advice, that must fail with a message
// that has the advice, and it reads the text again with those flags too. Advice such as
// "--time-unit| ms" has the part before the bar in the message, and the user knows the rest.
func follow(t *testing.T, text, flags, advice string) *Series {
	t.Helper()
	s, err := Read(strings.NewReader(text), optionsOf(t, flags))
	if advice != "" {
		named, _, _ := strings.Cut(advice, "|")
		if !input.IsBad(err) || !regexp.MustCompile(regexp.QuoteMeta(named)+`($|[ ,:;])`).MatchString(err.Error()) {
			t.Fatalf("got %v, want bad input that advises %s", err, named)
		}
		s, err = Read(strings.NewReader(text), optionsOf(t, flags+" "+strings.ReplaceAll(advice, "|", "")))
	}
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// checkSays holds the description and the warnings of a trace to a pattern.
func checkSays(t *testing.T, s *Series, pattern string) {
	t.Helper()
	said := strings.Join(slices.Concat(s.Describe(), s.Warnings), "\n")
	if !regexp.MustCompile("(?s)" + pattern).MatchString(said) {
		t.Errorf("want %q in\n%s", pattern, said)
	}
}

func testFile(t testing.TB, name string) string {
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// The files are made up, in the shapes of files that people publish.
func TestPublishedShapes(t *testing.T) {
	for _, c := range []struct{ file, flags, advice, want, says string }{
		{"counter-wrap.csv", "--column ifInOctets", "--counter", "599 2.99893e+07 2.61373e+12", "wrapped 4 times"},
		{"index-first-seconds.txt", "--bin 0.1 --column 3", "", "81 7803.04 8.01449e+06", "times in column 2"},
		{"index-first-seconds.txt", "--bin 0.1", "", "81 7803.04 8.01449e+06", "column 3 summed"},
		{"index-first-seconds.txt", "--column 3", "--bin| 0.1", "81 7803.04 8.01449e+06", "duration 8.09311 s"},
		{"ms-times.down", "--bin 0.1", "--time-unit| ms", "102 9.80392 9.76315", "in milliseconds; duration 10.196 s"},
		{"ms-times.down", "--time-unit ms", "--count| --bin 0.1", "102 9.80392 9.76315", "in packets"},
		{"ns2.tr", "--bin 0.01 --column 6", "", "292 513.699 233489", `ns-2 trace where event=\+`},
		{"jitter-one-gap.csv", "", "", "1999 999.53 974.26", "intervals of 30 s.*gap.*1 row missing.*line 702"},
		{"jitter-one-gap.csv", "--bin 30", "", "1999 999.53 974.26", "gap"},
		{"jitter-one-gap.csv", "--bin 29.998", "", "1999 999.53 974.26", "gap"},
		{"flows.csv", "--bin 1 --column ibyt", "", "313 25814.8 1.84348e+08", `spread from column "ts" to column "te"`},
		{"mrtg.log", "", "--column| 2", "600 5111.35 5.25924e+06", "lines 2 to 601 of an MRTG log.*units of 300 bytes"},
		{"newline-first-row.csv", "--bin 0.01", "", "301 1563 1.65396e+06", "600 packets on lines 2 to 602"},
		{"one-microsecond-back.tsv", "--bin 0.01", "", "289 1602.71 1.50429e+06", "Sorted 1 packet"},
		{"access.log", "--bin 10", "", "77 125480 3.67754e+09", "access log"},
		{"proto-port-time.tsv", "--bin 0.01 --time 4", "--count", "301 1.99336 1.97329", "counted"},
		{"proto-port-time.tsv", "--bin 0.01", "--count", "301 1.99336 1.97329", "times in column 4"},
		{"grafana-long.csv", "", "--where Series=eth0", "300 20.17 21.0847", "where Series=eth0"},
		{"grafana-long.csv", "--bin 60", "--where Series=eth0", "300 20.17 21.0847", "intervals of 60 s"},
		// The cells are rounded to three digits; these are the moments of the cells.
		{"grafana-units.csv", "", "", "300 998.837 862.806", "in bytes a second.*units of 60 bytes"},
		{"grafana-null.csv", "", "", "297 899.017 884.469", "Left out 3 rows.*line 53"},
		{"grafana-null.csv", "--bin 60", "", "297 899.017 884.469", "Left out 3 rows"},
		{"newest-first.csv", "", "", "300 899.213 885.252", "newest row comes first"},
		{"r-write-csv.csv", "", "", "300 899.213 885.252", `column "x".*not known`},
		{"epoch-ms.csv", "", "", "300 899.213 885.252", "in milliseconds; duration 18000 s"},
	} {
		t.Run(c.file+c.flags, func(t *testing.T) {
			s := follow(t, testFile(t, c.file), c.flags, c.advice)
			mean, variance := stat.MeanVariance(s.Values, nil)
			if got := fmt.Sprintf("%d %.6g %.6g", len(s.Values), mean, variance); got != c.want {
				t.Errorf("got %s, want %s", got, c.want)
			}
			checkSays(t, s, c.says)
		})
	}
}

func TestEmptyColumnIsNamed(t *testing.T) {
	for _, flags := range []string{"", "--column bytes", "--bin 3600"} {
		_, err := Read(strings.NewReader(testFile(t, "empty-column.csv")), optionsOf(t, flags))
		if !input.IsBad(err) || !strings.Contains(err.Error(), `column "bytes" is empty`) {
			t.Errorf("%s: got %v", flags, err)
		}
	}
}

func TestMRTGIsOldestFirstHoweverItWasCut(t *testing.T) {
	lines := strings.SplitAfter(testFile(t, "mrtg.log"), "\n")
	want := follow(t, strings.Join(lines, ""), "--column in", "").Values
	if last := len(want) - 1; want[0] != 5052 || want[last] != 4372 {
		t.Errorf("the rows run from %g to %g", want[0], want[last])
	}
	sorted := slices.Clone(lines[1:])
	slices.Reverse(sorted)
	for name, text := range map[string]string{
		"without line 1":       strings.Join(lines[1:], ""),
		"sorted":               strings.Join(sorted, ""),
		"with the latest poll": "1709251307 1 2\n1709251307 5 5 5 5\n" + strings.Join(lines[1:], ""),
	} {
		if got := follow(t, text, "--column 2", "").Values; !slices.Equal(got, want) {
			t.Errorf("%s: %d rows, from %g", name, len(got), got[0])
		}
	}
}

// rowsOf writes n rows below a header.
func rowsOf(header string, n int, row func(i int) string) string {
	var text bytes.Buffer
	fmt.Fprintln(&text, header)
	for i := range n {
		if r := row(i); r != "" {
			fmt.Fprintln(&text, r)
		}
	}
	return text.String()
}

// listOf returns the values for 0 to n − 1 that are not NaN.
func listOf(n int, value func(i int) float64) (values []float64) {
	for i := range n {
		if !math.IsNaN(value(i)) {
			values = append(values, value(i))
		}
	}
	return values
}

const (
	rows  = 60
	epoch = 1709251200
)

// work is the traffic of row i in the files below, from 100 to 1400, and total is that before it.
func work(i int) int { return 100 + 50*(i*i*7%27) }

func total(i int) (sum int) {
	for k := range i {
		sum += work(k)
	}
	return sum
}

// works returns the work of n rows, but for those left out.
func works(n int, leftOut ...int) []float64 {
	return listOf(n, func(i int) float64 {
		if slices.Contains(leftOut, i) {
			return math.NaN()
		}
		return float64(work(i))
	})
}

// arrival is the time of packet i in milliseconds: uneven, and in the i-th 10 ms.
func arrival(i int) int { return 10*i + i*i%7 }

type shapeCase struct {
	name, text, flags, advice string
	want                      []float64
	says                      string
}

func runShapes(t *testing.T, cases []shapeCase) {
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			s := follow(t, c.text, c.flags, c.advice)
			if !slices.EqualFunc(s.Values, c.want, func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*b }) {
				t.Errorf("read %v\nwant %v\nfrom %s", s.Values, c.want, s.Origin)
			}
			checkSays(t, s, c.says)
		})
	}
}

func TestRunningTotals(t *testing.T) {
	polls := func(reading func(i int) any) string {
		return rowsOf("time,octets", rows+1, func(i int) string {
			if reading(i) == nil {
				return ""
			}
			return fmt.Sprint(epoch+60*i, ",", reading(i))
		})
	}
	runShapes(t, []shapeCase{
		{"plain", polls(func(i int) any { return total(i) }), "", "--counter", works(rows), "differences"},
		{"with --bin", polls(func(i int) any { return total(i) }), "--bin 120", "--counter",
			listOf(rows/2, func(i int) float64 { return float64(work(2*i) + work(2*i+1)) }), "intervals of 120 s"},
		{"no times", rowsOf("", rows+1, func(i int) string { return fmt.Sprint(total(i)) }), "", "--counter",
			works(rows), ""},
		{"reset", polls(func(i int) any {
			if i > 30 {
				return total(i) - total(31) + 7
			}
			return 1e9 + float64(total(i))
		}), "", "--counter", works(rows, 30), "reset 1 time, first on line 33"},
		{"a small fall", polls(func(i int) any { return 1e6 + float64(total(i)-2000*(i/31)) }), "", "--counter",
			works(rows, 30), "reset 1 time"},
		{"wrap", polls(func(i int) any { return (wrap - 9000 + int64(total(i))) % wrap }), "", "--counter", works(rows),
			"wrapped 1 time"},
		{"fast wraps", polls(func(i int) any { return int64(total(i)) << 20 % wrap }), "", "--counter",
			listOf(rows, func(i int) float64 { return float64(work(i) << 20) }), "wrapped"},
		{"64 bits", polls(func(i int) any { return uint64(1<<63) + uint64(total(i)) }), "--counter", "", works(rows),
			""},
		{"lost poll", polls(func(i int) any {
			if i == 20 {
				return nil
			}
			return total(i)
		}), "", "--counter", works(rows, 19, 20), "gap"},
		{"newest first", rowsOf("time,n", rows+1,
			func(i int) string { return fmt.Sprint(epoch-60*i, ",", total(rows-i)) }),
			"", "--counter", works(rows), "newest"},
		{"a sawtooth", rowsOf("", rows, func(i int) string { return fmt.Sprint(i % 25) }), "", "--counter=false",
			listOf(rows, func(i int) float64 { return float64(i % 25) }), ""},
	})
	_, err := Read(strings.NewReader(polls(func(i int) any { return work(i) })), Options{Counter: true})
	if !input.IsBad(err) || !strings.Contains(err.Error(), "no running total") {
		t.Errorf("traffic as a counter: %v", err)
	}
}

func TestPolls(t *testing.T) {
	polls := func(header string, cell func(i int) string) string {
		return rowsOf(header, rows, func(i int) string {
			if cell(i) == "" {
				return ""
			}
			return fmt.Sprint(epoch+60*i, ",", cell(i))
		})
	}
	gapped := polls("time,bytes", func(i int) string { return map[bool]string{true: strconv.Itoa(work(i))}[i != 9] })
	idle := works(rows)
	idle[9] = 0
	long := func(n int, order func(i int) (series, row int)) string {
		return rowsOf("host,time,value", 2*n, func(i int) string {
			series, row := order(i)
			return fmt.Sprintf("r%d,%d,%d", series, epoch+60*row, work(row)+(1-series)*5)
		})
	}
	inTurns := long(rows, func(i int) (int, int) { return 1 - i%2, i / 2 })
	const many = headLines + 100
	runShapes(t, []shapeCase{
		{"gap, not measured", gapped, "", "--skip-gaps", works(rows, 9), "1 row missing"},
		{"gap, idle", gapped, "", "--bin 60", idle, "Took 1 row .* as idle"},
		{"many lost polls", rowsOf("time,n", rows, func(i int) string {
			return map[bool]string{true: fmt.Sprint(epoch+60*i+i%3-1, ",", work(i))}[i%6 != 4]
		}), "--bin 60", "--skip-gaps", works(rows, 4, 10, 16, 22, 28, 34, 40, 46, 52, 58), "10 rows missing"},
		{"mixed units", polls("Time,eth0", func(i int) string {
			return []string{
				fmt.Sprint(work(i), " B/s"), fmt.Sprint(float64(work(i))/1e3,
					" kB/s"), fmt.Sprint(float64(work(i)*8)/1e6, "Mb/s"),
			}[i%3]
		}), "", "", works(rows), "units of 60 bytes"},
		{"units in a column", rowsOf("", rows, func(i int) string {
			return []string{fmt.Sprint(work(i), " Bytes"), fmt.Sprint(float64(work(i))/1024, " KiB")}[i%2]
		}), "", "", works(rows), "in bytes"},
		{"short numbers", polls("Time,eth0", func(i int) string {
			return []string{strconv.Itoa(work(i)), fmt.Sprint(float64(work(i))/1e3, " K")}[i%2]
		}), "", "", works(rows), "own unit"},
		{"empty and NaN", polls("Time,eth0", func(i int) string {
			return map[int]string{0: "NaN", 7: " "}[i] + map[bool]string{true: strconv.Itoa(work(i))}[i != 0 && i != 7]
		}), "", "", works(rows, 0, 7), "Left out 2 rows"},
		{"series in turns", inTurns, "", "--where host=r1", works(rows), ""},
		{"series in turns, replayed", inTurns, "(replay)", "--where host=r1", works(rows), "intervals of 60 s"},
		{"series polled one after the other", rowsOf("time,ifIndex,n", 2*rows, func(i int) string {
			return fmt.Sprintf("%d.%d,%d,%d", epoch+60*(i/2), i%2, 3+i%2, work(i/2)+i%2)
		}), "--column n", "--where ifIndex=3", works(rows), ""},
		{"series beyond the first lines", long(many, func(i int) (int, int) { return 1 - i/many, i % many }), "",
			"--where host=r1", works(many), ""},
		{"the later series", long(many, func(i int) (int, int) { return i / many, i % many }), "--where 1=r1", "",
			works(many), ""},
		{"hours of the day", rowsOf("day,hour,n", rows,
			func(i int) string { return fmt.Sprint(i/24, ",", i%24, ",", work(i)) }),
			"--column n", "", works(rows), "intervals of 3600 s"},
		{"the end of summer time", rowsOf("time,n", rows, func(i int) string {
			minutes := 5*i - 60*(i/36)
			return fmt.Sprintf("2024-10-27 %02d:%02d:00,%d", minutes/60, minutes%60, work(i))
		}), "", "--time none", works(rows), "without regard to"},
		{"beside their total", rowsOf("", rows, func(i int) string { return fmt.Sprint(i, work(i), total(i+1)) }),
			"--column 2", "", works(rows), ""},
		{"video frames", rowsOf("", rows, func(i int) string {
			return fmt.Sprintf("%d %c %d %d", i, "IBBP"[i%4], 40*i,
				work(i))
		}),
			"--column 4", "", works(rows), ""},
		{"start and end", rowsOf("start,end,bytes", rows,
			func(i int) string { return fmt.Sprint(i, ",", i+1, ",", work(i)) }),
			"--column bytes", "", works(rows), ""},
		{"an early poll", rowsOf("time,n", rows, func(i int) string {
			return fmt.Sprint(epoch+60*i+map[int]int{30: -25}[i], ",", work(i))
		}), "--bin 60", "", works(rows), "Took 2 rows as one interval each"},
	})
	serial := rowsOf("time,n", rows, func(i int) string {
		return fmt.Sprintf("%.9f,%d", 45352+float64(i)/1440,
			work(i))
	})
	runShapes(t, []shapeCase{
		{"a spreadsheet's dates", serial, "", "", works(rows), "not known"},
		{"the same, summed", serial, "--bin 60", "--time-unit days", works(rows), "intervals of 60 s"},
	})
	coarser := rowsOf("time,n", rows, func(i int) string {
		return fmt.Sprint(epoch+60*i+240*max(i-35, 0), ",",
			work(i))
	})
	if _, err := Read(strings.NewReader(coarser), Options{SkipGaps: true}); !input.IsBad(err) ||
		!strings.Contains(err.Error(), "read each part alone") {
		t.Errorf("a step that changes: %v", err)
	}
}

func TestPacketsAmongOtherColumns(t *testing.T) {
	packets := func(header, form string) string {
		return rowsOf(header, rows, func(i int) string {
			ms := arrival(i)
			return strings.NewReplacer(
				"INDEX", strconv.Itoa(i+1), "FRAME", strconv.Itoa(3*i+i%2), "SIZE", strconv.Itoa(work(i)),
				"SECONDS", fmt.Sprintf("%d.%03d", ms/1000, ms%1000), "MILLIS", strconv.Itoa(ms),
				"MICROS", strconv.Itoa(1000*ms+5), "EPOCHMS", strconv.FormatInt(1000*epoch+int64(ms), 10),
			).Replace(form)
		})
	}
	ones := listOf(rows, func(int) float64 { return 1 })
	const bin = "--bin 0.01"
	twoLinks := packets("", "+ SECONDS 0 1 tcp SIZE ------- 1 0.0 2.0 0 INDEX\n"+
		"+ SECONDS 1 2 tcp 40 ------- 1 0.0 2.0 0 INDEX")
	runShapes(t, []shapeCase{
		{"index first", packets("", "INDEX,SECONDS,SIZE"), bin, "", works(rows), ""},
		{"index and times", packets("", "INDEX SECONDS"), bin, "--count", ones, ""},
		{"filtered frames first", packets("", "FRAME SECONDS SIZE"), bin + " --column 3", "--time| 2", works(rows), ""},
		{"index, then milliseconds", packets("", "INDEX MILLIS SIZE"), bin + " --column 3 --time-unit ms", "--time| 2",
			works(rows), ""},
		{"size first", packets("", "SIZE SECONDS"), bin, "", works(rows), ""},
		{"microseconds", packets("time,len", "MICROS,SIZE"), bin, "--time-unit| us", works(rows), ""},
		{"milliseconds, replayed", packets("", "MILLIS SIZE"), "(replay)", "--time-unit| ms " + bin, works(rows), ""},
		{"milliseconds, wide bins", packets("", "MILLIS SIZE"), "--bin 1", "--time-unit| ms",
			[]float64{float64(total(rows))}, ""},
		{"milliseconds since 1970", packets("ts,size", "EPOCHMS,SIZE"), bin, "--time-unit| ms", works(rows), ""},
		{"ticks", packets("time_100ns,size", "MICROS0,SIZE"), bin, "--time-unit| 100ns", works(rows), ""},
		{"ports", packets("time,src_port", "SECONDS,SIZE"), bin, "--count", ones, ""},
		{"names like those of flows", packets("ts,size,last_hop", "SECONDS,SIZE,1"), bin, "", works(rows), ""},
		{"a protocol", packets("", "6 192.0.2.1 SECONDS"), bin, "--count", ones, ""},
		{"date and time apart", packets("", "2024-03-01 10:00:0SECONDS SIZE"), bin, "", works(rows), ""},
		{"line breaks in notes", packets("time,note,bytes", "SECONDS,\"a \"\"b\"\"\n\nc, d\",SIZE"), bin, "",
			works(rows), "lines 2 to 179"},
		{"stray quotes", packets("time\tbytes\tinfo", "SECONDS\tSIZE\t\"a"), bin, "", works(rows), ""},
		{"ns-2 links", twoLinks, bin, "--where from=0 --where to=1", works(rows), ""},
		{"ns-2 receptions", packets("", "r SECONDS 0 1 cbr SIZE ------- 1 0.0 1.0 0 INDEX"), bin, "", works(rows), ""},
		{"ns-2 wireless", packets("", "s SECONDS _0_ AGT  --- INDEX cbr SIZE [0 0 0 0]\n"+
			"r SECONDS _0_ RTR  --- INDEX cbr SIZE [0 0 0 0]"),
			bin, "--where event=s --where node=_0_ --where layer=AGT", works(rows), ""},
		{"a duration", packets("time,duration,bytes", "SECONDS,0.5,SIZE"), bin, "--rows packets", works(rows), ""},
		{"combined log", `h - - [01/Mar/2024:01:00:09 +0100] "GET /\"a\" 1 2" 200 5 "-" "Agent [1] 200 7"` + "\n" +
			`h - a b [01/Mar/2024:00:00:02 +0000] "-" 408 - "-" "-"` + "\n" +
			`h - - [01/Mar/2024:00:00:03 +0000] "GET /" 200 9`,
			"--bin 5", "", []float64{9, 5}, "Sorted 2 packets"},
		{"midnight", "23:59:58.5 3\n00:00:00.5 4\n", "--bin 1", "", []float64{3, 0, 4}, ""},
	})
}

func TestFlowsAreSpread(t *testing.T) {
	want := []float64{20, 47, 40, 0, 6}
	runShapes(t, []shapeCase{
		{"ends", "first,last,octets\n1.5,1.5,7\n0,3,60\n4,5,6\n1,3,40\nSummary\nflows,bytes\n", "--bin 1", "", want,
			"4 flows"},
		{"durations", "start,dur_ms,bytes\n0,3000,60\n1,2000,40\n1.5,0,7\n4,1000,6\n", "--bin 1", "", want,
			"milliseconds"},
		{"nfdump", `Date first seen  Duration Proto Src IP Addr:Port  Dst IP Addr:Port  Packets Bytes Flows
2024-03-01 10:00:00.000     3.000 TCP 192.0.2.1:80 -> 192.0.2.2:99 1.1 M 60 1
2024-03-01 10:00:01.000 00:00:02.000 TCP 192.0.2.1:80 -> 192.0.2.2:99 5 0.00004 M 1
2024-03-01 10:00:01.500     0.000 UDP 192.0.2.1:53 -> 192.0.2.2:99 1 7 1
2024-03-01 10:00:04.000     1.000 TCP 192.0.2.1:80 -> 192.0.2.2:99 2 6 1
Summary: total flows: 4`, "--bin 1", "", want, "nfdump.*in bytes"},
		{"no names", "0 3 60\n1 3 40\n1.5 1.5 7\n4 5 6\n", "--bin 1 --rows flows", "", want, ""},
		{"plain time", "time,duration,bytes\n0,3,60\n1,2,40\n1.5,0,7\n4,1,6\n", "--bin 1", "--rows flows", want, ""},
	})
}

func TestTimesThatAreNoneAreRefused(t *testing.T) {
	for want, text := range map[string]string{
		"holds rates": rowsOf("time,bps", rows,
			func(i int) string { return fmt.Sprintf("0.%03d,%d", i*i/4, work(i)) }),
		"rises and falls": rowsOf("", rows, func(i int) string { return fmt.Sprintf("0.000%04d 100", work(i)) }),
		"joins several traces": rowsOf("", 2*rows,
			func(i int) string { return fmt.Sprintf("0.%03d 100", arrival(i%rows)) }),
	} {
		if _, err := Read(strings.NewReader(text), Options{Bin: 0.01}); !input.IsBad(err) ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestUnitsOfWorkInNames(t *testing.T) {
	for name, want := range map[string]Work{
		"bytes": {Byte, 1}, "ifHCInOctets": {Byte, 1}, "ibyt": {Byte, 1}, "packet_bytes": {Byte, 1}, "kbytes": {Byte,
			1e3},
		"size [B]": {Byte, 1}, "pkts": {OnePacket, 1}, "bits": {Bit, 1}, "In (Mbit/s)": {Bit, 6e7}, "rate_mbps": {Bit,
			6e7},
		"MBps": {Byte, 6e7}, "rxkB/s": {Byte, 6e4}, "bytes_per_sec": {Byte, 60}, "pps": {OnePacket, 60},
		"value": {}, "byte_rate": {}, "bytes per packet": {}, "bytes/min": {},
		"packet_size": {}, "1000 bytes": {}, "b": {},
	} {
		if got := workUnitInName(name).over(60); got != want {
			t.Errorf("%s: got %v, want %v", name, got, want)
		}
	}
}
