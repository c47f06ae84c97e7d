;;; See globals.balm.
(import (chezscheme))
(include "../driver.ss")

(define limit 10000)
(define steps 0)
(define n 0)

(for (_ 1 repeats)
  (set! steps 0)
  (for (start 1 limit)
    (set! n start)
    (do () ((<= n 1))
      (set! n (if (even? n) (ash n -1) (+ (* 3 n) 1)))
      (set! steps (+ steps 1))))
  (check 849666 steps))

(printf "~d~%" passed)
