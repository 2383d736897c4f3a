// Package checks holds subjects, and tests of them that use chaos.Check in every
// way that a user may. Some of those tests are meant to fail.
package checks

import "sync/atomic"

// opened is package-level state, which checks must not share.
var opened atomic.Int64

// Account holds a balance.
type Account struct {
	number  int64
	balance atomic.Int64
	locked  atomic.Bool
}

// Open returns an empty account.
func Open() *Account { return &Account{number: opened.Add(1)} }

// Balance returns the balance.
func (a *Account) Balance() int { return int(a.balance.Load()) }

// Deposit adds to the balance in one step.
func (a *Account) Deposit(n int) { a.balance.Add(int64(n)) }

// DepositLocked adds to the balance under a spin lock.
func (a *Account) DepositLocked(n int) {
	for !a.locked.CompareAndSwap(false, true) {
		continue
	}
	a.DepositRacy(n)
	a.locked.Store(false)
}

// DepositRacy can lose a deposit.
func (a *Account) DepositRacy(n int) {
	balance := a.balance.Load()
	a.balance.Store(balance + int64(n))
}
