#if !UNITY_WEBGL || UNITY_EDITOR
using System;
using System.IO;
using System.Net.WebSockets;
using System.Text;
using System.Threading;
using System.Threading.Tasks;

namespace Metasave
{
    sealed class DotNetSocket : ISocket
    {
        readonly ClientWebSocket socket = new ClientWebSocket();
        readonly byte[] chunk = new byte[65536];
        MemoryStream message = new MemoryStream();
        // A receive cannot be given up without ending the socket, so one that meets silence is kept for the next call.
        Task<WebSocketReceiveResult> receiving;

        public async Task Connect(Uri url, string protocol, int timeoutMs, CancellationToken cancellation)
        {
            if (protocol != null) socket.Options.AddSubProtocol(protocol);
            var connecting = Task.Run(() => socket.ConnectAsync(url, cancellation));
            if (!await EndsWithin(connecting, timeoutMs, cancellation).ConfigureAwait(false))
                throw new TimeoutException($"The socket was silent for {timeoutMs} ms.");
            await connecting.ConfigureAwait(false);
        }

        public async Task Send(string text, CancellationToken cancellation)
        {
            var sending = socket.SendAsync(new ArraySegment<byte>(Encoding.UTF8.GetBytes(text)), WebSocketMessageType.Text, true, cancellation);
            await EndsWithin(sending, Timeout.Infinite, cancellation).ConfigureAwait(false);
            await sending.ConfigureAwait(false);
        }

        public async Task<string> Receive(int silenceMs, CancellationToken cancellation)
        {
            while (true)
            {
                receiving = receiving ?? socket.ReceiveAsync(new ArraySegment<byte>(chunk), cancellation);
                if (!await EndsWithin(receiving, silenceMs, cancellation).ConfigureAwait(false)) return null;
                var result = await receiving.ConfigureAwait(false);
                receiving = null;
                if (result.MessageType == WebSocketMessageType.Close) throw new IOException($"The socket closed ({(int?)result.CloseStatus}).");
                message.Write(chunk, 0, result.Count);
                if (!result.EndOfMessage) continue;
                var text = Encoding.UTF8.GetString(message.GetBuffer(), 0, (int)message.Length);
                message = new MemoryStream();
                return text;
            }
        }

        public void Dispose()
        {
            socket.Abort();
            socket.Dispose();
        }

        static async Task<bool> EndsWithin(Task task, int ms, CancellationToken cancellation)
        {
            if (task.IsCompleted) return true;
            using (var timer = CancellationTokenSource.CreateLinkedTokenSource(cancellation))
            {
                await Task.WhenAny(task, Task.Delay(ms, timer.Token)).ConfigureAwait(false);
                timer.Cancel();
            }
            cancellation.ThrowIfCancellationRequested();
            return task.IsCompleted;
        }
    }
}
#endif
