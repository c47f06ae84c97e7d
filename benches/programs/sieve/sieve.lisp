;;; See sieve.balm.
(load "../driver.lisp")

(defun sieve (limit)
  (let ((prime (make-array (1+ limit) :initial-element t)))
    (loop for i from 2 to limit
          when (svref prime i)
            count i
            and do (loop for k from (+ i i) to limit by i
                         do (setf (svref prime k) nil)))))

(benchmark 669 #'sieve 5000)
