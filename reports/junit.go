package reports

import (
	"cmp"
	"encoding/xml"
	"io"
	"strconv"

	"github.com/chaos/chaos/internal/result"
)

type junitTotals struct {
	Name     string  `xml:"name,attr"`
	Tests    int     `xml:"tests,attr"`
	Failures int     `xml:"failures,attr"`
	Errors   int     `xml:"errors,attr"`
	Time     seconds `xml:"time,attr"`
}

type junitReport struct {
	XMLName xml.Name `xml:"testsuites"`
	junitTotals
	Suites []junitSuite `xml:"testsuite"`
}

type junitSuite struct {
	junitTotals
	Cases []junitCase `xml:"testcase"`
}

type junitCase struct {
	Name    string        `xml:"name,attr"`
	Class   string        `xml:"classname,attr"`
	Time    seconds       `xml:"time,attr"`
	Failure *junitProblem `xml:"failure"`
	Error   *junitProblem `xml:"error"`
	Output  string        `xml:"system-out,omitempty"`
}

type junitProblem struct {
	Message string `xml:"message,attr"`
	Type    string `xml:"type,attr"`
	Text    string `xml:",chardata"`
}

// seconds is written with no exponent, which readers of JUnit do not all accept.
type seconds float64

func (s seconds) MarshalText() ([]byte, error) {
	return strconv.AppendFloat(nil, float64(s), 'f', 3, 64), nil
}

// JUnit writes the result as JUnit XML: a suite for each scenario and a test for
// each case. An unexpected verdict is a failure, and an inconclusive one an error.
func JUnit(w io.Writer, r *Result) error {
	report := junitReport{junitTotals: junitTotals{Name: "chaos"}}
	for _, cases := range scenarios(r.Cases) {
		tests := make([]junitCase, len(cases))
		for i := range cases {
			tests[i] = junitCaseOf(&cases[i])
		}
		report.add(tests...)
	}
	if whole, ok := junitRun(r, report.Failures+report.Errors > 0); ok {
		report.add(whole)
	}
	text, err := xml.MarshalIndent(report, "", "  ")
	if err == nil {
		_, err = io.WriteString(w, xml.Header+string(text)+"\n")
	}
	return err
}

func (r *junitReport) add(tests ...junitCase) {
	suite := junitSuite{junitTotals{Name: tests[0].Class}, tests}
	for _, test := range tests {
		for _, totals := range []*junitTotals{&r.junitTotals, &suite.junitTotals} {
			totals.Tests++
			totals.Time += test.Time
			if test.Failure != nil {
				totals.Failures++
			}
			if test.Error != nil {
				totals.Errors++
			}
		}
	}
	r.Suites = append(r.Suites, suite)
}

func junitCaseOf(c *result.Case) junitCase {
	test := junitCase{Name: plain(c.Name), Class: plain(cmp.Or(c.Scenario, "chaos")), Time: seconds(c.Seconds)}
	problem := &junitProblem{Message: plain(headline(c)), Type: plain(cmp.Or(string(c.Kind), "missed")), Text: caseText(c)}
	switch statusOf(c) {
	case failed, missed:
		test.Failure = problem
	case inconclusive:
		test.Error = problem
	case passed, caught:
		test.Output = problem.Text
	}
	return test
}

// junitRun returns a test for what is wrong with a run as a whole, such as an
// interruption or a missing shard, which would otherwise look like success.
func junitRun(r *Result, explained bool) (junitCase, bool) {
	p := printer{}
	p.notes(0, r.Notes)
	test := junitCase{Name: "whole run", Class: "chaos"}
	if r.Interrupted || !r.OK && !explained {
		test.Error = &junitProblem{Message: "the run is incomplete", Type: "incomplete", Text: p.String()}
		return test, true
	}
	test.Output = p.String()
	return test, len(r.Notes) > 0
}
