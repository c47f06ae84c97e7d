;;; See bigints.balm.
(import (chezscheme))
(include "../driver.ss")

(define (decimals n)
  (let loop ([n n] [q 1] [r 0] [s 1] [k 1] [ending 0])
    (if (< n 0)
        ending
        (let* ([r (* (+ r (* 2 q)) (+ (* 2 k) 1))]
               [s (* s (+ (* 2 k) 1))]
               [q (* q k)]
               [digit (and (<= q r) (quotient (+ (* 3 q) r) s))])
          (if (and digit (= digit (quotient (+ (* 4 q) r) s)))
              (loop (- n 1) (* 10 q) (* 10 (- r (* digit s))) s (+ k 1)
                    (remainder (+ (* 10 ending) digit) 10000000000))
              (loop n q r s (+ k 1) ending))))))

(benchmark 2164201989 decimals 1000)
