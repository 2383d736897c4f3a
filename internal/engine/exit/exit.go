// Package exit defines the command's exit codes, and which error leads to which.
package exit

import (
	"context"
	"errors"
	"fmt"
)

// Code is an exit code. As an error, it ends the command with no message.
type Code int

// The exit codes.
const (
	// OK means that every case gave its expected verdict.
	OK Code = 0
	// Unexpected means an unexpected violation, or an expected one not found.
	Unexpected Code = 1
	// Usage means bad usage or bad input.
	Usage Code = 2
	// Inconclusive means that there is no verdict, or that the tool itself failed.
	Inconclusive Code = 3
	// Interrupted means that a signal ended the work early.
	Interrupted Code = 130
)

func (c Code) Error() string { return fmt.Sprintf("exit code %d", int(c)) }

type codedError struct {
	error
	code Code
}

func (e codedError) Unwrap() []error { return []error{e.code, e.error} }

// With makes err end the command with code. It returns nil for nil.
func With(code Code, err error) error {
	if err == nil {
		return nil
	}
	return codedError{err, code}
}

// BadInput marks err as the user's to fix. It returns nil for nil.
func BadInput(err error) error { return With(Usage, err) }

// BadInputf formats an error that is the user's to fix.
func BadInputf(format string, args ...any) error { return BadInput(fmt.Errorf(format, args...)) }

// Of returns the code with which err ends the command.
func Of(err error) Code {
	if err == nil {
		return OK
	}
	if code, ok := errors.AsType[Code](err); ok {
		return code
	}
	if errors.Is(err, context.Canceled) {
		return Interrupted
	}
	return Inconclusive
}
