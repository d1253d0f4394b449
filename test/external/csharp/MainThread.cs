using System;
using System.Collections.Generic;
using System.Threading;

/// <summary>A game loop in the manner of Unity's: what is posted during one frame runs in the next.</summary>
sealed class MainThread : SynchronizationContext
{
    readonly int id = Thread.CurrentThread.ManagedThreadId;
    readonly AutoResetEvent posted = new AutoResetEvent(false);
    readonly Queue<Action> work = new Queue<Action>();

    public override void Post(SendOrPostCallback callback, object state)
    {
        lock (work) work.Enqueue(() => callback(state));
        posted.Set();
    }

    public void Run(int frameMs)
    {
        while (posted.WaitOne())
        {
            Action[] frame;
            lock (work)
            {
                frame = work.ToArray();
                work.Clear();
            }
            foreach (var action in frame) action();
            Thread.Sleep(frameMs);
        }
    }

    public void Require()
    {
        if (Thread.CurrentThread.ManagedThreadId == id) return;
        Console.Error.WriteLine("Not on the main thread:\n" + Environment.StackTrace);
        Environment.Exit(3);
    }
}
