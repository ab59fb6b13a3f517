package series

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/klauspost/compress/gzip"
	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"mgsim/internal/base/input"
)

func gzipped(t testing.TB, text string) string {
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write([]byte(text)); err != nil || w.Close() != nil {
		t.Fatal("cannot compress")
	}
	return packed.String()
}

func zstded(t testing.TB, text string) string {
	w, err := zstd.NewWriter(nil)
	if err != nil {
		t.Fatal(err)
	}
	return string(w.EncodeAll([]byte(text), nil))
}

func wantValues(t *testing.T, name, text string, options Options, want ...float64) {
	t.Helper()
	s, err := Read(iotest.OneByteReader(strings.NewReader(text)), options)
	if err != nil {
		t.Errorf("%s: %v", name, err)
	} else if !slices.Equal(s.Values, want) {
		t.Errorf("%s: read %v from %s, want %v", name, s.Values, s.Origin, want)
	}
}

func TestCountsAsPeopleSaveThem(t *testing.T) {
	const clean = "4\n0.5\n1250\n0\n7.25\n"
	wide, err := unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewEncoder().String(clean)
	if err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"clean":            clean,
		"no last newline":  strings.TrimSpace(clean),
		"byte-order mark":  "\ufeff" + clean,
		"UTF-16":           wide,
		"CRLF":             strings.ReplaceAll(clean, "\n", "\r\n"),
		"CR":               strings.ReplaceAll(clean, "\n", "\r"),
		"blank rows":       strings.ReplaceAll(clean, "\n", " \n\t\n"),
		"comments":         "# caf\xe9, 2024\n4\n0.5\n% 9\n1250\n0\n7.25\n",
		"title and header": "Link 7, 1 March 2024\n\nBytes\n" + clean,
		"pasted":           "```text\n" + clean + "```\n",
		"numeric title":    "2024 traffic\n" + clean,
		"decimal commas":   strings.ReplaceAll(clean, ".", ","),
		"quoted":           "\"4\"\n\"0,5\"\n\"1.250\"\n\"0\"\n\"7,25\"\n",
		"thousands":        "4\n0.5\n1,250\n0\n7.25\n",
		"spaced thousands": "4\n0,5\n1\u202f250\n0\n7,25\n",
		"exponents":        "4e0\n5E-1\n+1.25e3\n0.0\n7.25\n",
		"empty columns":    "Link 7;;\n;;\n4;;\n0,5;;\n1250;;\n;;\n0;;\n7,25;;\n",
		"beside dates": "when,bytes\n2024-03-01 10:00:00,4\n2024-03-01 10:00:01,0.5\n2024-03-01 10:00:02,1250\n" +
			"2024-03-01 10:00:03,0\n2024-03-01 10:00:04,7.25\n",
		"joined files": "bytes\n4\n0.5\n\ufeffbytes\n1250\n0\n7.25\n",
		"gzip":         gzipped(t, wide),
		"joined gzip":  gzipped(t, clean[:6]) + gzipped(t, clean[6:]),
		"zstd":         zstded(t, clean),
	} {
		wantValues(t, name, text, Options{}, 4, 0.5, 1250, 0, 7.25)
	}
}

func TestPacketsAsPeopleSaveThem(t *testing.T) {
	// 0.3/0.1 is below 3 in floating point, and the packet belongs to interval 3.
	const clean = "time,bytes\n0,100\n0.05,20\n0.3,3\n0.3,4\n0.45,1500\n"
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(clean) }
	for name, text := range map[string]string{
		"clean":             clean,
		"no header":         with("time,bytes\n", ""),
		"commented header":  with("time", "# time", ",", " "),
		"tabs":              with(",", "\t"),
		"aligned":           with(",", "   ", "\n", "\n  "),
		"spaces, commas":    with(",", " ", ".", ","),
		"semicolons":        "sep=;\n" + with(",", ";", ".", ","),
		"title":             "Capture of eth0, 2024\n" + clean,
		"title with spaces": "Link 7\n" + with(",", " "),
		"settings above":    "Interface,3\nSnap length,1500\n" + clean,
		"row of units":      with("bytes\n", "bytes\ns,B\n"),
		"epoch":             with("\n0", "\n1709287200"),
		"time of day":       with("\n0", "\n10:59:07"),
		"ISO 8601":          with("\n0", "\n2024-03-01T10:59:07"),
		"size first":        "Size;Timestamp\n100;7\n20;7,05\n3;7,3\n4;7,3\n1500;7,45\n",
		"packet analyser": `"No.","Time","Source","Length","Info"
"1","0.000","10.0.0.1","100","a, ""b"""
"2","0.050","10.0.0.2","20",""
"3","0.300","10.0.0.1","3","c"
"4","0.300","10.0.0.1","4","d; e"
"5","0.450","10.0.0.1","1500","f"`,
	} {
		wantValues(t, name, text, Options{Bin: 0.1}, 120, 0, 0, 7, 1500)
	}
	wantValues(t, "times alone", "1\n1.5\n3\n", Options{Bin: 1}, 2, 0, 1)
	wantValues(t, "named times", "a,b,c\n1,7,0\n2,8,2\n", Options{Bin: 1, Time: "C", Column: "b"}, 7, 0, 8)
}

func TestUnitsOfTime(t *testing.T) {
	for name, c := range map[string]struct {
		second  float64
		headers []string
	}{
		"seconds": {1, []string{"time_s,bytes", "Time (sec),bytes"}},
		"milliseconds": {1e3, []string{
			"time_ms,bytes", "Time (ms),bytes", "t[ms],bytes", "Time/msec,bytes", "timeMs,bytes",
			"TIMESTAMPMS,bytes", "ms,bytes",
			"time in milli-seconds,bytes", "time,bytes\nms,B", "# times are in ms\ntime,bytes",
			"# time_ms,bytes", "time since 1970 (ms),bytes",
		}},
		"microseconds": {1e6, []string{"time_us,bytes", "Time [µs],bytes", "Time [μs],bytes", "Time [\xb5s],bytes",
			"ts_usec,bytes"}},
		"nanoseconds": {1e9, []string{"epoch_ns,bytes", "timeNanos,bytes"}},
		"minutes":     {1.0 / 60, []string{"Time (min),bytes", "minutes,bytes"}},
	} {
		rows := fmt.Sprintf("\n0,1\n%.0f,2\n%.0f,4\n", 60*c.second, 360*c.second)
		for _, header := range c.headers {
			for _, column := range []string{"", "bytes"} {
				s, err := Read(strings.NewReader(header+rows), Options{Bin: 120, Column: column})
				if err != nil || !slices.Equal(s.Values, []float64{3, 0, 0, 4}) ||
					!strings.HasSuffix(s.Origin, "read as "+name) {
					t.Errorf("%q: got %v, %v", header, s, err)
				}
			}
		}
	}
	for _, text := range []string{
		"Time (ms) Size (B)\n0 1\n2000 1\n", "Time in ms  Size\n0 1\n2000 1\n",
		"# time_ms\n0\n2000\n", "bytes,t_ms\n1,0\n1,2000\n",
		"time_ns\n1709287200000000000\n1709287202000000000\n", "time (h:min:s)\n10:00:00\n10:00:02\n",
		"Capture of 5 min,eth0\ntimes,bytes per ms\n0,1\n2,1\n",
	} {
		wantValues(t, text, text, Options{Bin: 1}, 1, 0, 1)
	}
}

func TestRowsMustBeEqualIntervals(t *testing.T) {
	for _, times := range []string{
		"2024-01-01T00:00:00|2024-01-01T00:00:01|2024-01-01T00:00:02|2024-01-01T00:00:03|2024-01-01T00:00:04",
		"2024-01-30|2024-01-31|2024-02-01|2024-02-02|2024-02-03",
		"01/02/2024 23:50|01/02/2024 23:55|02/02/2024 00:00|02/02/2024 00:05|02/02/2024 00:10",
		"11:59:58 AM|11:59:59 AM|12:00:00 PM|12:00:01 PM|12:00:02 PM",
		"23:59:58|23:59:59|00:00:00|00:00:01|00:00:02", "0|301|599|900|1202", "0.1|0.2|0.3|0.4|0.5",
	} {
		rows := strings.SplitAfter(strings.ReplaceAll(times+"|", "|", ",7\n"), "\n")
		for _, header := range []string{"time,n\n", "when,n\n", "# none\n"} {
			wantValues(t, times, header+strings.Join(rows, ""), Options{Column: "2"}, 7, 7, 7, 7, 7)
			gap := header + strings.Join(rows[:3], "") + rows[4]
			if s, err := Read(strings.NewReader(gap), Options{Column: "2"}); !input.IsBad(err) ||
				!strings.HasPrefix(err.Error(), "line 5: ") || !strings.Contains(err.Error(), "--skip-gaps") {
				t.Errorf("%q: got %v, %v", gap, s, err)
			}
		}
	}
	wantValues(t, "the cure", "time,n\n2024-01-30,5\n2024-01-31,6\n2024-02-02,7\n", Options{Bin: day}, 5, 6, 0, 7)
	wantValues(t, "durations", "response_time,n\n5,1\n2,2\n9,3\n4,4\n", Options{Column: "n"}, 1, 2, 3, 4)
}

func TestChoosingAColumn(t *testing.T) {
	for _, name := range []string{"Bytes In", "bytes_in", "BYTESIN", "2"} {
		wantValues(t, name, "Router 1\nt;Bytes In;Bytes Out\ns;B;B\n1;5;6\n2;7,5;8\n", Options{Column: name}, 5, 7.5)
	}
	wantValues(t, "legacy name", "t,Gr\xf6\xdfe\n1,5\n2,7\n", Options{Column: "Größe"}, 5, 7)
	wantValues(t, "unnamed index", ",0\n0,5\n1,7\n", Options{Column: "2"}, 5, 7)
	wantValues(t, "two columns", "1,5\n2,7\n", Options{Column: "2"}, 5, 7)
	wantValues(t, "one column", "1,5\n2,7\n", Options{Decimal: "comma"}, 1.5, 2.7)
	wantValues(t, "one name", "rate\n1,5\n0,7\n", Options{}, 1.5, 0.7)
	wantValues(t, "thousands", "562\n4,858\n", Options{Decimal: "point"}, 562, 4858)
	wantValues(t, "grouped by points", "562\n4.858\n", Options{Decimal: "comma"}, 562, 4858)
	wantValues(t, "three decimals", "1.500\n4.858\n", Options{}, 1.5, 4.858)
}

func TestRefusals(t *testing.T) {
	long := strings.Repeat("5\n71\n", headLines)
	packed := gzipped(t, long)
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"", Options{}, "the trace is empty"},
		{"a\nb\n", Options{}, "found no column of numbers"},
		{"1\n\n2\nabc\n3\n", Options{}, `line 4: "abc" is not a number`},
		{"1\r\n2\r\nnan\r\n", Options{}, `line 3: "nan" is not a number`},
		{"NaN\n1\n2\n", Options{}, "line 1: "},
		{"12x\n1\n2\n", Options{}, "line 1: "},
		{"0.1\n0.2,5\n0.3,6\n0.4,7\n", Options{Bin: 1}, "line 1: "},
		{"abc,5\n0.2,5\n0.3,6\n", Options{Bin: 1}, `line 1: "abc" is not a number`},
		{"1\n#N/A\n2\n", Options{}, `line 2: "#N/A" is not a number`},
		{"#VALUE!\n1\n2\n", Options{}, "line 1: "},
		{"t,n\n#DIV/0!,5\n1,5\n2,5\n", Options{Bin: 1}, "line 2: "},
		{"1\n-2\n", Options{}, "line 2: -2 is negative"},
		{"1\n1e300\n", Options{}, "line 2: 1e+300 is negative or too large"},
		{long + "1 2\n", Options{}, `line 4001: "1 2" is not a number`},
		{long + "1,234\n", Options{}, "line 4001: the mark in 1,234"},
		{"562\n4,858\n5,020\n", Options{}, "line 2: the mark in 4,858"},
		{"562\n4.858\n5.020\n", Options{}, "line 2: the mark in 4.858"},
		{"1.5\n2.5\n3,5\n4.5\n", Options{}, `line 3: "3,5" does not have the decimal mark`},
		{"1,5\n2,7\n", Options{}, "--decimal comma if each row is one number"},
		{"Traffic\n1,5\n2,7\n3,1\n4,2\n", Options{}, "several columns"},
		{"1,5\n2,7\n3\n4,2\n5,3\n6,8\n", Options{}, "several columns"},
		{"in,out\n1,2\n", Options{}, `several columns ("in", "out"); choose the traffic with --column`},
		{"in,out\n1,2\n", Options{Column: "otu"}, `did you mean "out"`},
		{"in,out\n1,2\n", Options{Column: "3"}, "a number from 1 to 2"},
		{"a,a\n1,2\n", Options{Column: "a"}, "both named"},
		{"a,b\n1,2\n1,2,500\n3,4\n5,6\n7,8\n", Options{Column: "b"}, "line 3: it has 3 columns"},
		{"a,b\n1,2\n3,\n3,4\n5,6\n7,8\n", Options{Column: "b"}, `line 3: column "b" is empty`},
		{"a,b\n,2\n3,4\n5,6\n", Options{Column: "a"}, `line 2: "" is not a number`},
		{"a,b\n1,2\n3,4\nTotal,6\n", Options{Column: "b"}, "line 4: \"Total\" looks like a summary"},
		{"1 5\n3 5\n2 5\n", Options{Bin: 1}, "line 3: its time in column 1 is 1 s before"},
		{"time,n\n01/02/2024 10:00,5\n", Options{Bin: 1}, "line 2: cannot read the time"},
		{"0 5\n3000 5\n", Options{Bin: 1e-9}, "makes 3e+12 intervals"},
		{"0 5\n1e308 5\n", Options{Bin: 1e-9}, "line 2: the time 1e308 is too large"},
		{"a,b,c\n1,2,3\n", Options{Bin: 1}, "--time"},
		{"time_100ns,n\n1,2\n", Options{Bin: 1}, `line 1: "time_100ns" leaves the unit`},
		{"time_s,n\nms,B\n1,2\n", Options{Bin: 1}, `line 2: "ms" leaves the unit`},
		{"time,n\n1709287200000,2\n", Options{Bin: 1}, "line 2: the time 1709287200000 is too large"},
		{"time,n\n10:00:01,2\n10:00:01,2\n10:00:02,2\n", Options{}, "line 3: column \"time\" steps by 0 s"},
		{"time,a,b\n1,2,3\n", Options{Bin: 1}, "--column"},
		{"time,a\n1,2\n", Options{Bin: 1, Column: "time"}, "holds the times"},
		{"1\n", Options{TimeUnit: "fortnight"}, "--time-unit"},
		{"1\n", Options{WorkUnit: "5"}, "--work-unit"},
		{"1\n", Options{Count: true, Column: "1"}, "--count"},
		{"a,b\nx,1\ny,2\n", Options{Where: []string{"a"}}, "COLUMN=VALUE"},
		{"a,b\nx,1\ny,2\n", Options{Where: []string{"a=z"}}, "no row has a=z; column a has x, y"},
		{"n\n1 kB/s\n900 B/s\n5 pps\n", Options{}, `line 4: the unit of "5"`},
		{"t,n\n1,1 kB/s\n2,900 B/s\n3,5\n", Options{}, `line 4: the unit of "5"`},
		{"1\n", Options{Decimal: "coma"}, `did you mean "comma"`},
		{strings.Repeat("1,", maxLine), Options{}, "line 1 is longer"},
		{"\xd4\xc3\xb2\xa1\x02\x00", Options{}, "header of the pcap capture"},
		{"PK\x03\x04\x14\x00", Options{}, "workbook"},
		{packed[:len(packed)-3], Options{}, "cannot read it to the end"},
	} {
		s, err := Read(strings.NewReader(c.text), c.options)
		if !input.IsBad(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.40q: got %v, %v\nwant bad input with %q", c.text, s, err, c.want)
		}
	}
}

func TestCutArchiveIsNoticed(t *testing.T) {
	text := strings.Repeat("5\n71\n302\n", 50)
	for _, packed := range []string{gzipped(t, text), zstded(t, text)} {
		for size := range len(packed) {
			if s, err := Read(strings.NewReader(packed[:size]), Options{}); !input.IsBad(err) {
				t.Errorf("%d of %d bytes gave %v, %v", size, len(packed), s, err)
			}
		}
	}
}

func TestWrittenValuesComeBack(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64Range(0, 1e18), rapid.Float64Range(0, 1)), 1, 50).Draw(t,
			"values")
		values = slices.Repeat(values, rapid.SampledFrom([]int{1, 1, 1, pieceSize / 40}).Draw(t, "repeats"))
		form := rapid.SampledFrom([][2]string{{",", "."}, {";", ","}, {"\t", ","}, {" ", "."}, {" | ", "."}}).Draw(t,
			"form")
		var text strings.Builder
		text.WriteString("n" + form[0] + "work\n")
		for i, v := range values {
			fmt.Fprintln(&text, fmt.Sprint(i)+form[0]+strings.Replace(fmt.Sprintf("%.17e", v), ".", form[1], 1))
		}
		s, err := Read(strings.NewReader(text.String()), Options{Column: "work"})
		if err != nil || !slices.Equal(s.Values, values) {
			t.Fatalf("%v, %v from\n%.500s", s, err, text.String())
		}
	})
}

func TestBinningIsExactOnBoundaries(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		start := rapid.Int64Range(0, 2e12).Draw(t, "start") // milliseconds, as are the others
		width := rapid.Int64Range(1, 20).Draw(t, "width")
		text, want, now := "", []float64{}, start
		for i, gap := range rapid.SliceOfN(rapid.Int64Range(0, 30), 1, 40).Draw(t, "gaps") {
			now += gap * int64(min(i, 1))
			text += fmt.Sprintf("%d.%03d %d\n", now/1000, now%1000, 3*i%7)
			index := int((now - start) / width)
			want = append(want, make([]float64, index+1-len(want))...)
			want[index] += float64(3 * i % 7)
		}
		if s, err := Read(strings.NewReader(text), Options{Bin: float64(width) / 1000, TimeUnit: "s"}); err != nil ||
			!slices.Equal(s.Values, want) {
			t.Fatalf("%v, %v; want %v", s, err, want)
		}
	})
}
