package main

import (
	"fmt"
	"math/rand/v2"
)

// scenarioDice draws scenarios, most of them of a shape that some exact formula covers.
type scenarioDice struct{ *rand.Rand }

func oneOf[T any](d scenarioDice, choices ...T) T { return choices[d.IntN(len(choices))] }

// length returns a law of any family with a mean of about 1 to 5.
func (d scenarioDice) length(slots bool) string {
	mean, value := oneOf(d, 1.5, 2.2, 3.7), oneOf(d, 1.0, 2, 3)
	if !slots {
		value *= oneOf(d, 1, 0.7)
	}
	return oneOf(d,
		fmt.Sprintf("{law='constant',value=%.2g}", value),
		fmt.Sprintf("{law='table',values=[%.2g,4,9],weights=[6,2,1]}", value),
		fmt.Sprintf("{law='geometric',mean=%g}", mean),
		fmt.Sprintf("{law='exponential',mean=%g}", mean),
		fmt.Sprintf("{law='pareto',alpha=%g,mean=%g}", oneOf(d, 1.7, 2.5, 3.5), mean),
		fmt.Sprintf("{law='pareto',alpha=%g,max=%d}", oneOf(d, 0.8, 1.4), oneOf(d, 4, 10, 50)),
		fmt.Sprintf("{law='lomax',alpha=%g,mean=%g}", oneOf(d, 1.8, 3.5), mean),
		fmt.Sprintf("{law='lognormal',sigma=%g,mean=%g}", oneOf(d, 0.3, 1), mean),
		fmt.Sprintf("{law='weibull',shape=%g,mean=%g}", oneOf(d, 0.6, 2), mean))
}

// memoryless returns the law without memory for that kind of time.
func (d scenarioDice) memoryless(slots bool, means ...float64) string {
	law := "exponential"
	if slots {
		law = "geometric"
	}
	return fmt.Sprintf("{law='%s',mean=%g}", law, oneOf(d, means...))
}

// scenario returns the text of one. A quarter are of the narrow shapes that chance seldom makes.
func (d scenarioDice) scenario() string {
	if d.IntN(4) == 0 {
		return d.narrowScenario()
	}
	return d.mixedScenario()
}

// narrowScenario has slotted trains whose rate is the capacity, or one fluid On-Off source.
func (d scenarioDice) narrowScenario() string {
	capacity := oneOf(d, 1, 0.5, 3)
	text := fmt.Sprintf("[run]\nreplicas=16\n[queue]\ncapacity=%g\nbuffer=%s\n", capacity,
		oneOf(d, "inf", "0.7", "3", "10.25", "30"))
	if d.IntN(2) == 0 {
		return text + fmt.Sprintf("time='continuous'\n[[source]]\nkind='onoff'\nrate=%g\non=%s\noff=%s\n",
			capacity*oneOf(d, 1.5, 3), d.length(false), d.memoryless(false, 10, 20))
	}
	text += oneOf(d, "observe='before-service'\n", "observe='after-service'\n")
	for range oneOf(d, 1, 2) {
		text += fmt.Sprintf("[[source]]\nkind='trains'\nrate=%g\nload=%.2f\nlength=%s\n",
			capacity, 0.2+0.2*d.Float64(), d.length(true))
	}
	return text
}

// mixedScenario has up to three classes. A third have memoryless sources, and two in five a buffer.
func (d scenarioDice) mixedScenario() string {
	slots, markov, capacity := d.IntN(2) == 0, d.IntN(3) == 0, oneOf(d, 1, 1, 0.5, 2, 3, 0.3)
	text := fmt.Sprintf("[run]\nreplicas=16\n[queue]\ncapacity=%g\n", capacity)
	if slots {
		text += oneOf(d, "observe='before-service'\n", "observe='after-service'\n")
	} else {
		text += "time='continuous'\n"
	}
	if d.IntN(5) < 2 {
		text += fmt.Sprintf("buffer=%.3g\n", capacity*oneOf(d, 1, 2.5, 8))
	}
	kinds := oneOf(d, []string{"trains"}, []string{"batches"}, []string{"onoff"},
		[]string{"trains", "batches", "onoff"})
	for i := range oneOf(d, 1, 1, 2, 2, 3) {
		kind, length, rate := oneOf(d, kinds...), d.length(slots), oneOf(d, 1, 1, 2, 3, 0.5, 1.5)
		if markov && kind != "batches" || kind == "onoff" && i > 0 && !slots {
			length = d.memoryless(slots, 1, 1.5, 3)
		}
		text += fmt.Sprintf("[[source]]\nkind='%s'\nrate=%.3g\n", kind, rate*capacity)
		if kind == "onoff" {
			count, off := oneOf(d, 1, 1, 1, 2, 4), d.memoryless(slots, 6, 15, 40)
			text += fmt.Sprintf("count=%d\non=%s\noff=%s\n", count, length, off)
			continue
		}
		starts := fmt.Sprintf("load=%.2f\n", 0.05+0.5*d.Float64())
		if slots && d.IntN(2) == 0 {
			starts = oneOf(d, starts, "starts={law='bernoulli',mean=0.08}\n", "starts={law='poisson',mean=0.1}\n",
				"starts={law='table',values=[0,1,3],weights=[40,2,1]}\n") + oneOf(d, "", "repeat=0.4\n") +
				oneOf(d, "", "", "packets={law='bernoulli',mean=0.6}\n",
					"packets={law='table',values=[1,2],weights=[3,1]}\n",
					"packets={law='geometric',mean=1.3}\n")
		}
		text += "length=" + length + "\n" + starts
	}
	return text
}
