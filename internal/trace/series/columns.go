package series

import (
	"regexp"
	"slices"

	"mgsim/internal/base/input"
)

// chooseColumns decides what the rows are, and which columns hold their times and amounts.
func (t *table) chooseColumns() error {
	value := none
	if t.options.Column != "" {
		var err error
		if value, err = t.find("--column", t.options.Column); err != nil {
			return err
		}
	}
	times, err := t.timeColumn(value)
	if err != nil {
		return err
	}
	if times != none && times == value {
		return input.Errorf("--column: column %s holds the times; name the sizes with --column, "+
			"and the times with --time", t.label(times))
	}
	if times != none {
		t.clock = t.newClock(times)
		if err := t.findEnds(value); err != nil {
			return err
		}
	}
	t.kind = t.kindOfRows(value)
	if value == none && !t.options.Count {
		if value, err = t.valueColumn(); err != nil {
			return err
		}
	}
	if value != none {
		if t.isEmpty(value) {
			return t.errEmpty(value)
		}
		t.amounts = t.newAmounts(value)
	}
	if t.clock == nil {
		return nil
	}
	if err := t.checkSeriesInTurns(); err != nil {
		return err
	}
	t.clock.lenient = t.kind == Intervals && t.options.Bin == 0
	return t.setTimeUnit()
}

var (
	// sizeName matches the name of a column that has the size of a row.
	sizeName = regexp.MustCompile(`(?i)size|bytes|octets|length|(^|[._])len$|^[io]?byt$`)
	// packetSizeName matches those among them that are said of one packet, and not of an interval.
	packetSizeName = regexp.MustCompile(`(?i)size|length|(^|[._])len$`)
	// labelName matches the name of a column whose numbers are no amounts.
	labelName = regexp.MustCompile(
		`(?i)(^|[._ ])((s|d|src|dst)?port|proto|protocol|ttl|id|seq|status|index|no\.|vlan)$`)
)

// valueColumn returns the only column that can hold the traffic, or none if the rows
// have only times and are counted.
func (t *table) valueColumn() (int, error) {
	if t.format != nil && t.format.value != "" {
		return slices.Index(t.names, t.format.value), nil
	}
	if t.width == 1 && t.clock == nil {
		return 0, nil
	}
	if t.width == 1 || t.width == 2 && t.clock != nil && t.clock.date != none {
		return none, nil
	}
	free := t.where(func(c int) bool { return !t.holdsTimes(c) && !t.filter.has(c) })
	sizes := keep(free, func(c int) bool { return sizeName.MatchString(t.name(c)) })
	if len(sizes) == 1 && (t.kind != Intervals || t.options.Bin > 0) {
		return sizes[0], nil
	}
	numeric := keep(free, t.holdsAmounts)
	likely := keep(numeric, func(c int) bool { return !t.holdsLabels(c) })
	// Beside labels, a column without a name may be one more label, unless they merely number the rows.
	afterIndex := len(numeric) == 2 && numeric[0] == 0 && t.trendOf(0).numbersRows()
	if len(likely) == 1 && (len(numeric) == 1 || t.names != nil || afterIndex) {
		return likely[0], nil
	}
	if empty := keep(free, t.isEmpty); len(likely) == 0 && len(empty) > 0 {
		return none, t.errEmpty(empty[0])
	}
	if len(likely) > 1 {
		return none, t.errSeveralColumns(likely)
	}
	return none, t.errSeveralColumns(t.where(func(int) bool { return true }))
}

func (t *table) errSeveralColumns(columns []int) error {
	cure := ""
	evenTimes := t.clock != nil && t.times().even()
	switch {
	case t.kind != Intervals:
		cure = ", or give --count to count the rows"
	case t.options.Bin == 0 && !t.options.KeepPackets && t.format == nil && !evenTimes:
		cure = ", and add --bin SECONDS if the rows are packet times and sizes"
	}
	if t.separator == ',' && t.width == 2 && shownBy(t.head[0].text) == ',' {
		cure += ", or --decimal comma if each row is one number"
	}
	return input.Errorf("line %d has several columns (%s); choose the traffic with --column%s",
		t.head[0].number, t.labels(columns), cure)
}

func (t *table) errEmpty(column int) error {
	return input.Errorf("column %s is empty in the first %s, so there is no traffic to read",
		t.label(column), plural(len(t.head), "row"))
}

// holdsTimes reports whether a column is taken up by the rows' times.
func (t *table) holdsTimes(column int) bool {
	switch {
	case t.ends != nil && column == t.ends.column:
		return true
	case t.clock == nil:
		return t.options.Time == NoTimes && namesTime(t.name(column))
	case column == t.clock.date:
		return true
	case column != t.clock.column:
		return false
	case t.kind != Intervals || t.options.Bin > 0 || !t.onlyNumbersRows():
		return true
	}
	// A first column that merely rises may be a running total.
	return t.times().telling() && (t.names == nil || t.times().exact())
}

// holdsAmounts reports whether most cells of a column that are not missing are amounts.
func (t *table) holdsAmounts(column int) bool {
	return most(slices.DeleteFunc(slices.Clone(t.columns[column]), missingCell.Match), isAmount)
}

// isEmpty reports whether a column has nothing in all the rows of a short file, or in the first of a long one.
func (t *table) isEmpty(column int) bool {
	return !slices.ContainsFunc(t.columns[column], func(cell []byte) bool { return !missingCell.Match(cell) })
}

// holdsLabels reports whether a column of numbers holds row numbers, ports, protocols or other times.
func (t *table) holdsLabels(column int) bool {
	shape := t.trendOf(column)
	if labelName.MatchString(t.name(column)) || shape.numbersRows() || namesTime(t.name(column)) && shape.rises() {
		return true
	}
	// Among several fields of packets, an unnamed one need not be their size.
	return t.kind == Packets && t.names == nil && t.width > 2 && shape.telling() &&
		most(t.columns[column], isProtocolOrPort)
}

// isProtocolOrPort reports whether a cell holds the number of TCP or UDP, the port of DNS
// or the web, or one that a client picks.
func isProtocolOrPort(cell []byte) bool {
	const firstClientPort, lastPort = 32768, 65535
	n, _ := digits(cell)
	return slices.Contains([]float64{6, 17, 53, 80, 443}, n) || firstClientPort <= n && n <= lastPort
}

// keep returns the columns that pass a test.
func keep(columns []int, test func(column int) bool) []int {
	return slices.DeleteFunc(slices.Clone(columns), func(c int) bool { return !test(c) })
}

// pollStep is the step, in seconds, from which rows at equal intervals are a poller's.
// Below it they may be packets of a steady source, as voice and video send them.
const pollStep = 1

// kindOfRows tells whether the rows are intervals, packets or flows. The column of
// amounts is none unless the user has named it.
func (t *table) kindOfRows(value int) string {
	switch {
	case t.options.Counter || t.clock == nil:
		return Intervals
	case t.options.Rows != "":
		return t.options.Rows
	case t.options.Count:
		return Packets
	case t.format != nil:
		return t.format.kind
	case t.ends != nil:
		return Flows
	case t.options.SkipGaps:
		return Intervals
	case t.options.Bin == 0 && !t.options.KeepPackets:
		return Intervals // if their times say otherwise, the reader asks for --bin
	}
	times := t.times()
	if t.width == 1 || !times.telling() || !times.evenButForGaps() {
		return Packets
	}
	if value == none {
		t.kind = Packets
		if value, _ = t.valueColumn(); value == none { // the caller will meet the same error
			return Packets
		}
	}
	if t.areIntervals(value) {
		return Intervals
	}
	return Packets
}

// largestPacket is the limit of IP, in bytes.
const largestPacket = 65535

// areIntervals reports whether rows at equal steps are intervals, and not the packets of a steady source.
func (t *table) areIntervals(value int) bool {
	times, a := t.times(), t.newAmounts(value)
	unit, _ := t.statedTimeUnit() // setTimeUnit will meet the same error
	step := times.usual()
	if unit != nil {
		step = unit.inSeconds(step)
	}
	if step < 0 || a.unit.perSecond || slices.ContainsFunc(t.headCells, a.missing) {
		return true
	}
	if packetSizeName.MatchString(t.name(value)) || t.trendOf(value).constant() {
		return false
	}
	noPacket := func(cells [][]byte) bool {
		size, err := a.read(cells)
		return err == nil && (size == 0 || size > largestPacket)
	}
	// Summing by --bin gives the same for both kinds, if the times have no jitter.
	areSums := a.unit.name == OnePacket || slices.ContainsFunc(t.headCells, noPacket)
	if step >= pollStep || t.options.Bin == 0 && areSums {
		return true
	}
	if t.options.Bin == 0 || !times.exact() {
		t.reading.warn("The rows come every %.6g s, and were read as packets. "+
			"If each is the work of an interval, give --rows intervals.", step)
	}
	return false
}
