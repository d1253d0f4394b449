using System;

namespace Metasave
{
    /// <summary>Waits that double, with jitter, so that the clients of a restarted server do not all return at once.</summary>
    sealed class Backoff
    {
        // The default seed is the clock, which clients that start together would share.
        readonly Random random = new Random(Guid.NewGuid().GetHashCode());
        readonly ClientOptions options;
        int failures;

        public Backoff(ClientOptions options) { this.options = options; }

        public void Reset() => failures = 0;

        public int Next(int atLeastMs) =>
            atLeastMs + (int)(Math.Min(options.RetryMaxMs, options.RetryMinMs * Math.Pow(2, failures++)) * (1 + random.NextDouble()) / 2);
    }
}
