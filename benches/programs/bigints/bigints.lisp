;;; See bigints.balm.
(load "../driver.lisp")

(defun decimals (n)
  (let ((q 1) (r 0) (s 1) (ending 0))
    (loop for k from 1
          while (>= n 0)
          do (setf r (* (+ r (* 2 q)) (1+ (* 2 k)))
                   s (* s (1+ (* 2 k)))
                   q (* q k))
             (when (<= q r)
               (let ((digit (truncate (+ (* 3 q) r) s)))
                 (when (= digit (truncate (+ (* 4 q) r) s))
                   (setf ending (rem (+ (* 10 ending) digit) 10000000000)
                         r (* 10 (- r (* digit s)))
                         q (* 10 q))
                   (decf n)))))
    ending))

(benchmark 2164201989 #'decimals 1000)
