using RecordingPipeline.Ingest.Signals;

namespace RecordingPipeline.Ingest;

/// <summary>
/// What a file holds and how it would be read. One that was decoded but is not Vm has a recording and a refusal.
/// </summary>
internal sealed class Inspection(FileContents? contents, Recording? recording, RecordingException? refusal)
{
    public string? Format { get; } = contents?.Format;

    public IReadOnlyList<(string Name, string? Unit)> Channels { get; } =
    [
        .. contents?.Channels.Select(channel => (channel.Name, channel.Unit)) ?? [],
        .. contents?.Others ?? [],
        .. contents?.Outputs.Select(channel => (channel.Name, channel.Unit)) ?? [],
    ];

    public Recording? Recording { get; } = recording;

    public RecordingException? Refusal { get; } = refusal;
}
