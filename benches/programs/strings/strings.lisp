;;; See strings.balm.
(load "../driver.lisp")

(defun spell (n)
  (if (zerop n)
      ""
      (multiple-value-bind (rest letter) (floor n 3)
        (concatenate 'string (spell rest) (subseq "abc" letter (1+ letter))))))

(defun make-line (start)
  (let ((line ""))
    (dotimes (i 10 line)
      (setf line (concatenate 'string line (spell (+ start i)) " ")))))

(defun reverse-words (line)
  (let ((result "") (start 0))
    (dotimes (i (length line) result)
      (when (char= (char line i) #\Space)
        (setf result (concatenate 'string (subseq line start (1+ i)) result)
              start (1+ i))))))

(defun occurrences (pattern line)
  (loop with width = (length pattern)
        for i to (- (length line) width)
        count (string= pattern line :start2 i :end2 (+ i width))))

(defun run (pattern n)
  (loop for start from 1 to n by 10
        sum (occurrences pattern (reverse-words (make-line start)))))

(benchmark 110 #'run "a cb" 5000)
