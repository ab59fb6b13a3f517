package series

import (
	"fmt"
	"strings"

	"mgsim/internal/base/input"
	"mgsim/internal/base/units"
)

// Units returns what the trace tells of the units of a scenario whose slots are its intervals.
func (r Reading) Units() units.System { return r.Work.Per(r.Interval) }

// Per returns the system of this unit of work and a unit of time of that many seconds; 0 if that is not known.
func (w Work) Per(seconds float64) units.System {
	var time, work string
	switch {
	case seconds >= 1:
		time = fmt.Sprintf("%.12gs", seconds)
	case seconds > 0:
		time = fmt.Sprintf("%.12gms", 1e3*seconds)
	}
	if w.Name != "" && w.Size != 1 {
		work = fmt.Sprintf("%.12g %s", w.Size, w.Name)
	} else {
		work = w.Name
	}
	system, _ := units.New(time, work, "") // units beyond a scenario's limits stay unknown
	return system
}

// AllUnits knows every unit. It serves to check the form of a flag before the trace has told its own.
var AllUnits, _ = units.New("1s", "byte", "1B")

// ReadFlag reads a flag's value, a plain number or one of the allowed dimensions, in a trace's units.
func ReadFlag(system units.System, flag, text string, allowed ...units.Dimension) (float64, units.Dimension, error) {
	_, dimension, err := AllUnits.Read(flag, text, allowed...)
	if err != nil {
		return 0, dimension, err
	}
	value, _, err := system.Read(flag, text, allowed...)
	if err == nil {
		return value, dimension, input.Within(flag, value, 0, input.Huge)
	}
	var cures []string
	if system.Seconds == 0 && dimension != units.Work {
		cures = append(cures, "--time-unit, for the unit of its times or else the length of a row (such as 10ms)")
	}
	if system.Bits == 0 && dimension != units.Time {
		cures = append(cures, "--work-unit, for what 1 stands for in it (such as byte, Mbit/s, or 1500B for a packet)")
	}
	if len(cures) == 0 {
		cures = append(cures, "a value in bits or bytes, since the trace does not count packets")
	}
	return 0, dimension, input.Errorf("%s %s: the trace does not tell enough to convert that; "+
		"give a plain number in its own units, or %s", flag, text, strings.Join(cures, ", and "))
}
