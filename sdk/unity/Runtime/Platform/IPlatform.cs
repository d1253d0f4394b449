using System;
using System.Collections.Generic;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    /// <summary>All that the SDK asks of its host. WebGL has no threads, timers or sockets, so nothing else may use them.</summary>
    public interface IPlatform
    {
        /// <summary>Gives any reply, whatever its status, and throws where there is none.</summary>
        Task<HttpReply> Send(HttpCall call, CancellationToken cancellation);
        Task Delay(int ms, CancellationToken cancellation);
        /// <summary>Null where there are no WebSockets.</summary>
        ISocket CreateSocket();
        void Log(Exception error);
    }

    public interface ISocket : IDisposable
    {
        /// <summary>The protocol is null for a node, which speaks none.</summary>
        Task Connect(Uri url, string protocol, int timeoutMs, CancellationToken cancellation);
        Task Send(string message, CancellationToken cancellation);
        /// <summary>The next message, or null after this much silence. Throws once the socket is closed.</summary>
        Task<string> Receive(int silenceMs, CancellationToken cancellation);
    }

    public sealed class HttpCall
    {
        public string Url;
        /// <summary>Null for a GET.</summary>
        public byte[] Body;
        public string ContentType;
        public IDictionary<string, string> Headers = new Dictionary<string, string>();
        /// <summary>The longest silence. A big transfer may take longer than this in all.</summary>
        public int TimeoutMs;

        internal long MaxReplySize = long.MaxValue;

        /// <summary>For a platform to call as a reply grows, so that one without end cannot use up the device's memory.</summary>
        internal void CheckReplySize(long size)
        {
            if (size > MaxReplySize) throw new ReplyTooLong(MaxReplySize);
        }
    }

    sealed class ReplyTooLong : Exception
    {
        public ReplyTooLong(long most) : base($"the reply is over {most} bytes") { }
    }

    public sealed class HttpReply
    {
        public int Status;
        public byte[] Body;
        public string RetryAfter;
    }
}
