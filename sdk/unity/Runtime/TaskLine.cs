using System;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>Runs tasks one after another. SemaphoreSlim would need the thread pool, which WebGL lacks.</summary>
    sealed class TaskLine
    {
        readonly object gate = new object();
        Task last = Task.CompletedTask;

        public async Task<T> Run<T>(Func<Task<T>> task)
        {
            var done = new TaskCompletionSource<bool>();
            Task before;
            lock (gate)
            {
                before = last;
                last = done.Task;
            }
            await before;
            try { return await task(); }
            finally { done.SetResult(true); }
        }
    }
}
