namespace RecordingPipeline.Ingest.Arrays;

/// <summary>Sweeps of one vector, or of each row or column of a matrix.</summary>
/// <param name="Path">What settings and ids call it: its path, unless it is reached through a reference.</param>
/// <param name="Scope">The group whose attributes and variables describe it.</param>
internal sealed record Series(string Path, IDataArray Array, IDataNode Scope)
{
    /// <summary>For an element of a MATLAB struct array, its other fields, which describe it before its scope does.</summary>
    public IReadOnlyDictionary<string, IDataArray>? Fields { get; init; }

    /// <summary>The one channel that is meant, of an array that holds several.</summary>
    public ArraySlice? Slice { get; init; }

    public string Name => Path[(Path.LastIndexOf('/') + 1)..];
}
