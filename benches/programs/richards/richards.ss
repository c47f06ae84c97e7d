;;; See richards.balm. A task's own state is in a closure.
(import (chezscheme))
(include "../driver.ss")

(define idler-id 0)
(define worker-id 1)
(define handler-a 2)
(define handler-b 3)
(define device-a 4)
(define device-b 5)

(define-record-type packet (fields (mutable link) (mutable id) kind (mutable datum) data))
(define-record-type task
  (fields link id priority (mutable queue) (mutable waiting) (mutable held) action))

(define tasks (make-vector 6))
(define current #f)
(define sent 0)
(define holds 0)

(define (packets n id kind)
  (and (> n 0) (make-packet (packets (- n 1) id kind) id kind 0 (make-vector 4 0))))

(define (add-task! id priority queue action)
  (set! current (make-task current id priority queue (not (= id idler-id)) #f action))
  (vector-set! tasks id current))

(define (enqueue! packet front)
  (packet-link-set! packet #f)
  (if front
      (do ([back front (packet-link back)])
          ((not (packet-link back)) (packet-link-set! back packet) front))
      packet))

(define (prefer task)
  (if (> (task-priority task) (task-priority current)) task current))

(define (suspend!)
  (task-waiting-set! current #t)
  current)

(define (hold!)
  (set! holds (+ holds 1))
  (task-held-set! current #t)
  (task-link current))

(define (release! task)
  (task-held-set! task #f)
  (prefer task))

(define (send! packet)
  (let* ([task (vector-ref tasks (packet-id packet))]
         [backlog (task-queue task)])
    (set! sent (+ sent 1))
    (packet-id-set! packet (task-id current))
    (task-queue-set! task (enqueue! packet backlog))
    (if backlog current (prefer task))))

(define (idler control turns-left)
  (lambda (packet)
    (set! turns-left (- turns-left 1))
    (cond [(= turns-left 0) (hold!)]
          [(even? control)
           (set! control (ash control -1))
           (release! (vector-ref tasks device-a))]
          [else (set! control (logxor (ash control -1) 53256))
                (release! (vector-ref tasks device-b))])))

(define (worker destination letter)
  (lambda (packet)
    (cond [packet
           (set! destination (- (+ handler-a handler-b) destination))
           (packet-id-set! packet destination)
           (packet-datum-set! packet 0)
           (for (i 0 3)
             (set! letter (if (= letter 26) 1 (+ letter 1)))
             (vector-set! (packet-data packet) i (+ 64 letter)))
           (send! packet)]
          [else (suspend!)])))

(define (handler work-in device-in)
  (lambda (packet)
    (when packet
      (if (eq? (packet-kind packet) 'work)
          (set! work-in (enqueue! packet work-in))
          (set! device-in (enqueue! packet device-in))))
    (let ([job work-in] [carrier device-in])
      (cond [(not job) (suspend!)]
            [(= (packet-datum job) 4) (set! work-in (packet-link job)) (send! job)]
            [(not carrier) (suspend!)]
            [else (set! device-in (packet-link carrier))
                  (packet-datum-set! carrier (vector-ref (packet-data job) (packet-datum job)))
                  (packet-datum-set! job (+ (packet-datum job) 1))
                  (send! carrier)]))))

(define (device pending)
  (lambda (packet)
    (cond [packet (set! pending packet) (hold!)]
          [pending => (lambda (done) (set! pending #f) (send! done))]
          [else (suspend!)])))

(define (dispatch task)
  (cond [(task-held task) (task-link task)]
        [(not (task-waiting task)) ((task-action task) #f)]
        [(task-queue task)
         => (lambda (packet)
              (task-queue-set! task (packet-link packet))
              (task-waiting-set! task #f)
              ((task-action task) packet))]
        [else (task-link task)]))

(define (run turns)
  (set! sent 0)
  (set! holds 0)
  (add-task! idler-id 0 #f (idler 1 turns))
  (add-task! worker-id 1000 (packets 2 worker-id 'work) (worker handler-a 0))
  (add-task! handler-a 2000 (packets 3 device-a 'device) (handler #f #f))
  (add-task! handler-b 3000 (packets 3 device-b 'device) (handler #f #f))
  (add-task! device-a 4000 #f (device #f))
  (add-task! device-b 5000 #f (device #f))
  (do () ((not current) (list sent holds))
    (set! current (dispatch current))))

(benchmark '(23246 9297) run 10000)
