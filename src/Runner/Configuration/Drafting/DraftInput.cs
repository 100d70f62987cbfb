namespace RecordingPipeline.Runner.Configuration.Drafting;

/// <summary>One item of <c>inputs</c> as <c>init</c> proposes it.</summary>
/// <param name="Path">As it will be written.</param>
/// <param name="Note">What it holds, or why it cannot be analysed.</param>
internal sealed record DraftInput(string Path, string Note)
{
    public bool Runs { get; init; }

    /// <summary>How many files it stands for.</summary>
    public int Files { get; init; } = 1;

    /// <summary>The series or sheet, in a file of several.</summary>
    public string? Channel { get; init; }

    /// <summary>The protocol and its sweeps, in a file that mixes several.</summary>
    public (string Name, IReadOnlyList<string> Sweeps)? Protocol { get; init; }

    /// <summary>The settings that it cannot be read without, each with the value that the data suggest, if any.</summary>
    public IReadOnlyList<(string Key, string? Suggestion)> Missing { get; init; } = [];

    /// <summary>Whether one item could stand for both.</summary>
    public bool IsLike(DraftInput other) =>
        Protocol is null && other.Protocol is null && Channel is null && other.Channel is null
        && (Runs ? other.Runs : Missing.Count > 0 && Missing.SequenceEqual(other.Missing));
}
