;;; The counterpart of driver.balm.
(define repeats
  (let ([arguments (command-line-arguments)])
    (if (null? arguments) 1 (string->number (car arguments)))))
(define passed 0)

;; Counts from `first` to `last`, inclusive.
(define-syntax for
  (syntax-rules ()
    [(_ (i first last) body ...)
     (let ([end last])
       (do ([i first (+ i 1)]) ((> i end)) body ...))]))

(define (check expected actual)
  (unless (equal? actual expected)
    (errorf 'check "expected ~s, got ~s" expected actual))
  (set! passed (+ passed 1)))

(define (benchmark expected kernel . inputs)
  (for (_ 1 repeats) (check expected (apply kernel inputs)))
  (printf "~d~%" passed))
