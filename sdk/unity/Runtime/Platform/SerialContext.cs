using System;
using System.Collections.Generic;
using System.Threading;

namespace Metasave
{
    /// <summary>Stands in for a main thread where a program has none: it runs callbacks on the pool, one at a time.</summary>
    sealed class SerialContext : SynchronizationContext
    {
        readonly Queue<Action> work = new Queue<Action>();
        bool isRunning;

        public override SynchronizationContext CreateCopy() => this;

        public override void Post(SendOrPostCallback callback, object state)
        {
            lock (work)
            {
                work.Enqueue(() => callback(state));
                if (isRunning) return;
                isRunning = true;
            }
            ThreadPool.QueueUserWorkItem(Drain);
        }

        void Drain(object unused)
        {
            SetSynchronizationContext(this);
            for (Action next; (next = Take()) != null;) next();
            SetSynchronizationContext(null);
        }

        Action Take()
        {
            lock (work) return (isRunning = work.Count > 0) ? work.Dequeue() : null;
        }
    }
}
